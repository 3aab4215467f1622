/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The way over next hops that an operator has named. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "model/objects.h"

/* Either function may be NULL. */
struct hop_plan {
	/* What goes before one next hop's adjacency, such as its labels. */
	struct fwd_node *(*wrap)(const struct nexthop *nexthop, struct fwd_node *adjacency,
				 const void *context);
	/*
	 * How to go on without a next hop that has `midpoint`, if not by a lookup. It may give
	 * NULL.
	 */
	struct fwd_node *(*skip)(const void *context);
	const void *context;
};

/*
 * Each of these returns NULL for what cannot be built yet, and then says why in `obstacle`, unless
 * that has a reason already.
 */

/* Of struct nexthop. Leaves out those whose link is missing. */
struct fwd_node *nexthops_node(const GArray *nexthops, char **obstacle);
struct fwd_node *nexthops_node_for(const GArray *nexthops, const struct hop_plan *plan,
				   char **obstacle);
/* Out of an interface, for frames as they are. */
struct fwd_node *wire_node(const char *dev, char **obstacle);

/* The table of the first link that exists, or 0. */
uint32_t nexthops_table(const GArray *nexthops);
