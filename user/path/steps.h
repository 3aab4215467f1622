/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Segments as places in a graph, and their translation to and from SIDs and labels. */
#pragma once

#include "path/graph.h"

/*
 * A step goes along every shortest path to `vertex`, and from there over `arc` unless that is
 * NOWHERE. So it is a node segment or an adjacency segment.
 */
struct step {
	uint32_t vertex;
	uint32_t arc;
};

uint32_t step_end(const struct graph *graph, const struct step *step);
/* Whether there is a segment that does `step` for a packet at `reader`. */
bool step_exists(const struct graph *graph, enum plane plane, uint32_t reader,
		 const struct step *step);

/* Returns the steps as an array of struct segment, for a packet that begins at `start`. */
GArray *steps_encode(const struct graph *graph, enum plane plane, uint32_t start,
		     const GArray *steps);
/* The reverse, up to the first segment that the graph does not know. */
GArray *steps_decode(const struct graph *graph, uint32_t start, const GArray *segments);
/* Returns the indexes of the arcs that packets take, on every ECMP path, in travel order. */
GArray *steps_trace(const struct graph *graph, uint32_t start, const GArray *steps);
