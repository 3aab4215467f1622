/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the adjacencies of one link have in common: how frames get out of it. */
#pragma once

#include "kernel/mirror.h"

struct egress {
	int ifindex;
	uint32_t port;	   /* the link's slot in POOL_PORTS, or NO_PORT */
	bool native;	   /* it runs our program in native XDP */
	bool probed;	   /* `tc_fallback` and the quirks are known */
	char *tc_fallback; /* why XDP cannot transmit there, or NULL */
	bool used;	   /* packets have left by it since the last probe */
	bool unsteady;	   /* its queues or its members may change with no announcement */
	/* These two are copied into each struct adjacency_entry, which describes them. */
	uint16_t xdp_cpus;
	uint16_t quirks;
	GQueue adjacencies;
};

struct egress *egress_find(int ifindex);
struct egress *egress_get(int ifindex);
/* Frees the egress if it is not a port and has no adjacencies. */
void egress_put(struct egress *egress);
/* A table of struct egress, which the caller must not change. */
GHashTable *egress_all(void);

bool egress_is_edge(const struct egress *egress);
/* For a VLAN device, returns its parent, on which XDP transmits with a tag. Otherwise NULL. */
const struct link *egress_parent(const struct link *link);

/* Returns the quirks that a probe found, and those that follow from the link's framing. */
uint16_t egress_quirks(const struct egress *egress, const struct link *link);
/* The longest packet that XDP can send there without checking the driver's limits. */
uint32_t egress_plain_mtu(const struct egress *egress, const struct link *link);
/*
 * Whether tc may have to segment a GSO packet that it decapsulates, for which it needs the
 * replication device.
 */
bool egresses_need_segments(void);

/* Asks the kernel again, and returns whether the answer changed. */
bool egress_probe(struct egress *egress);
/* The same, but asks only for what the kernel does not announce. */
bool egress_watch(struct egress *egress);
