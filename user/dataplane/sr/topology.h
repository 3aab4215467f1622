/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The topology as it is now, with this node's carriers; and the dynamic paths that follow it. */
#pragma once

#include "dataplane/fib/installer.h"
#include "model/policy.h"
#include "path/graph.h"

/* The graph is valid until the topology changes. Returns NULL for an undefined algorithm. */
const struct graph *topology_graph(uint32_t algorithm, GError **error);
/* Once this has been asked of a link, a change of its carrier is a change of the topology. */
bool topology_has_carrier(const char *dev);
void topology_check_carriers(void);

/* These count changes: of the topology, and of the colours that are asked for or offered. */
uint64_t topology_generation(void);
uint64_t colors_generation(void);
void colors_changed(void);

/* What was last computed for a dynamic path. It starts zeroed. */
struct dynamic {
	GArray *lists; /* of struct segment_list: one, or none */
	char *why_none;
	/* What it was computed from. */
	const struct path *path;
	struct addr endpoint;
	uint64_t generation;
};

/* Returns a path's segment lists, whether they are configured or computed. */
const GArray *dynamic_lists(struct dynamic *dynamic, const struct path *path,
			    const struct policy *policy);
void dynamic_clear(struct dynamic *dynamic);
