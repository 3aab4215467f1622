/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Adjacencies: a neighbour on a link, kept resolved. They follow the mirror. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "kernel/mirror.h"

struct hop_report {
	struct addr via; /* none: on the link */
	char dev[IF_NAMESIZE];
	uint32_t weight;
	const char *state; /* "resolved", "unresolved", "failed" or "down" */
	char mac[18];	   /* empty unless resolved */
};

/* A next hop. With no address, the way to whichever neighbour on the link a packet is for. */
struct fwd_node *adjacency_get(const struct neighbor_key *key);
/* The same, and resolved ahead of traffic even if its link is not one of srbpf's. */
struct fwd_node *adjacency_get_configured(const struct neighbor_key *key);
/* NULL if `way` is not an adjacency. */
const struct neighbor_key *adjacency_key(const struct fwd_node *node);
struct hop_report adjacency_report(const struct fwd_node *node);

void adjacencies_neighbor_changed(const struct neighbor_key *key);
void adjacencies_link_changed(int ifindex);
/* Tells the adjacencies of a link where to count, and what is attached to it. */
void adjacencies_set_port(int ifindex, uint32_t port, bool native);
/* Once a second: resolves gateways, keeps used neighbours alive, and watches offloads. */
void adjacencies_tend(void);
size_t adjacencies_count(void);
/* Lets go of those that only a neighbour entry holds. */
void adjacencies_stop(void);
