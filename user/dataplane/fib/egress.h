/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the adjacencies of one link have in common: how frames get out of it. */
#pragma once

#include "kernel/mirror.h"

struct egress {
	int ifindex;
	uint32_t port;	   /* its slot, or NO_PORT */
	bool native;	   /* it runs our program in native XDP */
	bool probed;	   /* `detour` is known */
	char *tc_fallback; /* why XDP cannot transmit there, or NULL */
	bool used;	   /* since the last probe */
	bool unsteady;	   /* its queues or its members may change with no announcement */
	/* As in struct adjacency_entry. */
	uint16_t xdp_cpus;
	uint16_t quirks;
	GQueue adjacencies;
};

struct egress *egress_find(int ifindex);
struct egress *egress_get(int ifindex);
/* Frees it if it is neither a port nor has adjacencies. */
void egress_put(struct egress *egress);
/* Of struct egress, for reading. */
GHashTable *egress_all(void);

bool egress_is_edge(const struct egress *egress);
/* The link that XDP transmits on, with a tag, in place of a VLAN device; or NULL. */
const struct link *egress_parent(const struct link *link);

/* Those that a probe found, and those of its framing, which need none. */
uint16_t egress_quirks(const struct egress *egress, const struct link *link);
/* The longest packet that XDP can send there with no thought for the driver. */
uint32_t egress_plain_mtu(const struct egress *egress, const struct link *link);
/* Whether tc may have to cut up what it decapsulates, which takes the replication device. */
bool egresses_need_segments(void);

/* Asks the kernel again, and returns whether the answer changed. */
bool egress_probe(struct egress *egress);
/* The same, but asks only for what the kernel does not announce. */
bool egress_watch(struct egress *egress);
