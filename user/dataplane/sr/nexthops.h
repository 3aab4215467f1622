/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Builds the forwarding node for next hops that an operator has named. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "model/objects.h"

/* Any of the functions may be NULL. */
struct hop_plan {
	/* What goes before one next hop's adjacency, such as its labels. */
	struct fwd_node *(*wrap)(const struct nexthop *nexthop, struct fwd_node *adjacency,
				 const void *context);
	/*
	 * Builds what bypasses a failed next hop that has `midpoint`, or returns NULL if nothing
	 * can. Without this function, the packet is looked up again.
	 */
	struct fwd_node *(*skip)(const void *context);
	const void *context;
	/* Whether `wrap` adds a next hop's repair list itself, and wants the bare adjacency. */
	bool (*wraps_repair)(const struct nexthop *nexthop, const void *context);
};

/*
 * Each of these returns NULL for what cannot be built yet, and then says why in `obstacle`, unless
 * that has a reason already.
 */

/* Takes an array of struct nexthop, and leaves out those whose link is missing. */
struct fwd_node *nexthops_node(const GArray *nexthops, char **obstacle);
struct fwd_node *nexthops_node_for(const GArray *nexthops, const struct hop_plan *plan,
				   char **obstacle);
/* Returns a node that sends Ethernet frames out of an interface unchanged. */
struct fwd_node *wire_node(const char *dev, char **obstacle);

/* The table of the first link that exists, or 0. */
uint32_t nexthops_table(const GArray *nexthops);
