/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The fewest segments that hold packets to the best paths, when the nodes on the way route by other
 * weights. Constrained paths, TI-LFA and micro-loop avoidance are all this one problem.
 */
#pragma once

#include "path/spf.h"
#include "path/steps.h"

struct problem {
	const struct graph *graph;
	enum plane plane;
	uint32_t source;
	const uint32_t *routed; /* for each arc, the weight that nodes route by */
	const uint32_t *cost;	/* and the one that makes a path the best; 0 to keep off it */
	bool unsettled;		/* nodes disagree on such arcs, so only an adjacency takes one */
	/*
	 * The source picks the first link, and the packet's own destination takes it the last of
	 * the way. Neither needs a segment.
	 */
	bool repair;
	const bool *wanted; /* for each vertex */
};

struct solution {
	GArray *steps;	    /* of struct step; NULL if there is no solution */
	uint64_t cost;	    /* UNREACHABLE if there is not even a path */
	uint32_t first_arc; /* of a repair; its steps begin at the far end */
	uint32_t release;   /* where the steps end */
};

struct encoding;
typedef struct encoding encoding_t;

/* Solves it for every wanted vertex. It borrows the problem. */
struct encoding *encoding_new(const struct problem *problem);
void encoding_free(struct encoding *encoding);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(encoding_t, encoding_free)

/* The caller owns the steps. */
struct solution encoding_solution(const struct encoding *encoding, uint32_t vertex);
/* Whether an arc can carry the plane's packets, as far as this node knows. */
bool arc_carries(const struct graph *graph, const struct arc *arc, enum plane plane);
