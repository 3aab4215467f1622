/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The way over next hops that an operator has named. */
#pragma once

#include "dataplane/fib/way.h"
#include "model/objects.h"

/* Either function may be NULL. */
struct hop_plan {
	/* What goes before one next hop's adjacency, such as its labels. */
	struct way *(*wrap)(const struct nexthop *nexthop, struct way *adjacency,
			    const void *context);
	/*
	 * How to go on without a next hop that has `midpoint`, if not by a lookup. It may give
	 * NULL.
	 */
	struct way *(*skip)(const void *context);
	const void *context;
};

/*
 * Each of these returns NULL for what cannot be built yet, and then says why in `obstacle`, unless
 * that has a reason already.
 */

/* Of struct nexthop. Leaves out those whose link is missing. */
struct way *nexthops_way(const GArray *nexthops, char **obstacle);
struct way *nexthops_way_for(const GArray *nexthops, const struct hop_plan *plan, char **obstacle);
/* Out of an interface, for frames as they are. */
struct way *wire_way(const char *dev, char **obstacle);

/* The table of the first link that exists, or 0. */
uint32_t nexthops_table(const GArray *nexthops);
