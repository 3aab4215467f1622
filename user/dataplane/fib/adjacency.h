/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Adjacencies, the leaves of the forwarding graph. Each is a neighbour on a link, with the MAC
 * addresses and the MTU that a packet needs to reach it. They follow the kernel mirror.
 */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "kernel/mirror.h"

struct hop_report {
	struct addr via; /* none if the destination is on the link */
	char dev[IF_NAMESIZE];
	uint32_t weight;
	const char *state; /* "resolved", "unresolved", "failed" or "down" */
	char mac[18];	   /* empty unless resolved */
};

/*
 * Returns the node of a next hop. A key with no address stands for a connected subnet: each packet
 * goes to whichever neighbour on the link it is addressed to.
 */
struct fwd_node *adjacency_get(const struct neighbor_key *key);
/* The same, but it is resolved ahead of traffic even if srbpf is not attached to its link. */
struct fwd_node *adjacency_get_configured(const struct neighbor_key *key);
/* Returns NULL if `node` is not an adjacency. */
const struct neighbor_key *adjacency_key(const struct fwd_node *node);
struct hop_report adjacency_report(const struct fwd_node *node);

void adjacencies_neighbor_changed(const struct neighbor_key *key);
void adjacencies_link_changed(int ifindex);
/* Tells a link's adjacencies which port counts for them, and whether it runs native XDP. */
void adjacencies_set_port(int ifindex, uint32_t port, bool native);
/* Once a second: resolves gateways, keeps used neighbours alive, and watches offloads. */
void adjacencies_tend(void);
size_t adjacencies_count(void);
/* Frees the adjacencies that only the neighbours map holds. */
void adjacencies_stop(void);
