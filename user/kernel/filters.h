/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The tc filters of a link's clsact qdisc, whoever added them. */
#pragma once

#include <event2/event.h>
#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

struct tc_filter {
	uint32_t priority;
	uint32_t handle;
	uint32_t program; /* the id of a BPF filter's program, or 0 */
	bool shareable;	  /* a BPF filter for all protocols can be added at the same priority */
	char kind[16];
};

/* Of struct tc_filter, in the order in which a packet meets them. */
GArray *filters_list(int ifindex, bool egress);

/*
 * `changed` hears of each link whose filters or qdiscs change, and of link 0 when it may have been
 * any. Returns 0 or an errno.
 */
int filters_watch(struct event_base *loop, void (*changed)(int ifindex));
void filters_unwatch(void);
