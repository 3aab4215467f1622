/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The mirror's copy of the policy routing rules, which ip-rule(8) describes. */
#pragma once

#include <linux/fib_rules.h>

#include "kernel/mirror.h"

/* It has no padding, and so compares as memory. */
struct ip_rule {
	uint32_t priority;
	uint32_t action; /* FR_ACT_* */
	uint32_t table;	 /* 0 with `l3mdev` */
	uint32_t target; /* the priority that a goto leads to */
	char iif[IF_NAMESIZE];
	struct prefix from, to;
	uint8_t family;
	bool inverted;
	bool l3mdev;	 /* it is for the packets of a VRF, and looks in that VRF's table */
	bool own_only;	 /* a condition that only the host's own packets can meet */
	bool suppresses; /* it passes over some of the routes that it finds */
	/* Conditions that only the kernel can test, such as a mark or a port. */
	bool opaque;
	bool unmarked_meets; /* they test only the mark, and a packet without one matches */
	bool by_loopback; /* it is `own_only` only by `iif lo`, which a popped label matches too */
};

/* Of struct ip_rule: both families', each in the order in which the kernel tries them. */
const GArray *mirror_rules(void);
/* The bond or bridge that `link` is in, or else `link` itself. */
const struct link *mirror_uppermost_link(const struct link *link);
/* The device that ip rules see as the input device of a packet that arrives on `link`. */
const struct link *mirror_routing_link(const struct link *link);
