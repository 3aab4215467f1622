/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Dijkstra's algorithm, one vertex at a time. The distances give every equal-cost path. */
#pragma once

#include "path/graph.h"

/* Above any path's cost, and safe to add a weight to. */
#define UNREACHABLE (UINT64_C(1) << 42)

struct spf {
	const struct graph *graph;
	const uint32_t *weights; /* for each arc; 0 if it is not there */
	bool unsettled;		 /* paths cross an overloaded vertex that some node may still use */
	uint64_t *distance;
	uint32_t *order; /* the vertices that are settled, the nearest first */
	uint32_t settled;
	uint64_t *heap;
	uint32_t queued;
};

typedef struct spf spf_t;

/* The weights must outlive the search. */
struct spf *spf_new(const struct graph *graph, const uint32_t *weights);
void spf_free(struct spf *spf);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(spf_t, spf_free)

void spf_begin(struct spf *spf, uint32_t root);
/* Settles and returns the nearest vertex left, or NOWHERE if that is beyond `horizon`. */
uint32_t spf_next(struct spf *spf, uint64_t horizon);
/* Settles every vertex that `root` reaches. */
void spf_settle_all(struct spf *spf, uint32_t root);
struct spf *spf_run(const struct graph *graph, const uint32_t *weights, uint32_t root);
/* Stops once every wanted vertex is settled. The rest are on no shortest path to those. */
struct spf *spf_run_to(const struct graph *graph, const uint32_t *weights, uint32_t root,
		       const bool *wanted);

/* ISO 10589 §7.2.8.1: the only paths that leave an overloaded vertex are its own. */
static inline bool spf_may_leave(const struct spf *spf, uint32_t vertex)
{
	const struct vertex *from = &spf->graph->vertices[vertex];

	return !(spf->unsettled ? from->long_overloaded : from->overload) || !spf->distance[vertex];
}

/* Whether an arc is on a shortest path from the root. */
static inline bool spf_uses(const struct spf *spf, uint32_t from, uint32_t arc, uint32_t to)
{
	return spf->weights[arc] && spf->distance[from] + spf->weights[arc] == spf->distance[to] &&
	       spf_may_leave(spf, from);
}

/* For each vertex, whether some shortest path to it takes one of `arcs`. The caller frees it. */
bool *spf_beyond(const struct spf *spf, const bool *arcs);
/* Adds to `vertices` all that are on a shortest path to one of them. */
void spf_add_ancestors(const struct spf *spf, bool *vertices);
