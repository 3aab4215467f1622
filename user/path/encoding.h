/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Segment list encoding: the fewest segments that keep packets on the best paths, when the nodes
 * along them route by other weights. Constrained paths, TI-LFA and micro-loop avoidance are all
 * this one problem. compute.h has a worked example.
 */
#pragma once

#include "path/spf.h"
#include "path/steps.h"

struct problem {
	const struct graph *graph;
	enum plane plane;
	uint32_t source;
	const uint32_t *routed; /* for each arc, the weight that nodes route by */
	const uint32_t *cost;	/* and the weight that makes a path best; 0 excludes the arc */
	bool unsettled;		/* only an adjacency segment may cross an unsettled arc */
	/*
	 * In a repair the source picks the first link itself, and the packet's own destination
	 * takes it along the last stretch. Neither needs a segment.
	 */
	bool repair;
	const bool *wanted; /* for each vertex, whether a list to it is wanted */
};

struct solution {
	GArray *steps;	    /* of struct step; NULL if there is no solution */
	uint64_t cost;	    /* UNREACHABLE if there is not even a path */
	uint32_t first_arc; /* a repair's first link; its steps begin at the far end */
	uint32_t release;   /* the vertex at which the steps end */
};

struct encoding;
typedef struct encoding encoding_t;

/* Solves the problem for every wanted vertex. The problem must outlive the result. */
struct encoding *encoding_new(const struct problem *problem);
void encoding_free(struct encoding *encoding);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(encoding_t, encoding_free)

/* The caller owns the steps. */
struct solution encoding_solution(const struct encoding *encoding, uint32_t vertex);
/* Whether an arc can carry the plane's packets, as far as this node knows. */
bool arc_carries(const struct graph *graph, const struct arc *arc, enum plane plane);
