/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The topology as one algorithm sees it, in arrays. It refers to no object of the model. */
#pragma once

#include "model/topology.h"

/* In place of the index of a vertex or an arc. */
#define NOWHERE UINT32_MAX

struct vertex {
	GQuark name;
	struct node_sids sids; /* all zero if it takes no part in the algorithm */
	bool outsider; /* it takes no part, and so has no entry for any of the algorithm's SIDs */
	bool php;
	bool overload;
	bool long_overloaded; /* it has been overloaded for so long that every node knows */
	GArray *srgb;
	GArray *prefixes;
};

/* One direction of a link. The index of the opposite direction is this one's ^ 1. */
struct arc {
	uint32_t from, to;
	GQuark link; /* the object's name */
	uint32_t id;
	uint32_t metric; /* the weight that nodes route by; 0 if they do not use the arc */
	uint32_t te_metric, delay;
	/* This node has seen it fail. The others may not have, and may still route by `metric`. */
	bool dark;
	/* It has changed lately. `former` is the lowest metric that some node may still believe. */
	bool unsettled;
	uint32_t former;
	struct addr sid;
	uint32_t label;
	GArray *affinities, *srlgs;
	struct addr via;
	char dev[IF_NAMESIZE];
};

struct edge {
	uint32_t to, arc;
};

struct graph {
	uint32_t algorithm;
	uint32_t self;
	uint32_t vertex_count, arc_count;
	struct vertex *vertices;
	struct arc *arcs;
	struct edge *edges; /* sorted by the vertex that they leave */
	uint32_t *first_edge;
	GHashTable *by_name;
};

typedef struct graph graph_t;

/* NOLINTBEGIN(bugprone-macro-parentheses): `item` is declared. */
#define graph_for_each_edge(item, graph, vertex)                                                 \
	for (const struct edge *item = (graph)->edges + (graph)->first_edge[vertex],             \
			       *item##_end = (graph)->edges + (graph)->first_edge[(vertex) + 1]; \
	     item < item##_end; item++)
/* NOLINTEND(bugprone-macro-parentheses) */

enum link_state {
	LINK_UP,
	LINK_DARK,
	LINK_DOWN,
};

/* `state_of` is asked about this node's interfaces. Returns NULL for an undefined algorithm. */
struct graph *graph_new(const struct model *model, uint32_t algorithm,
			enum link_state (*state_of)(const char *dev));
void graph_free(struct graph *graph);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(graph_t, graph_free)

/* For building a graph whose arrays are already large enough. Index the edges last. */
uint32_t graph_add_vertex(struct graph *graph, struct vertex vertex);
void graph_add_arc(struct graph *graph, const struct arc *arc);
void graph_index_edges(struct graph *graph);

/*
 * Marks as unsettled the arcs that differ from `earlier`, or were unsettled there, and brings back
 * deleted ones as down. Returns whether anything differs.
 */
bool graph_remember(struct graph *graph, const struct graph *earlier);

uint32_t graph_find(const struct graph *graph, GQuark name);
/* Returns the vertex whose prefix, locator or SID is the longest match for `addr`, or NOWHERE. */
uint32_t graph_owner(const struct graph *graph, const struct addr *addr);
const char *graph_name(const struct graph *graph, uint32_t vertex);
/* Returns the label of the Node-SID of `vertex`, in the SRGB of `reader`; or 0. */
uint32_t graph_label(const struct graph *graph, uint32_t vertex, uint32_t reader);

/* For each arc, its metric: the weights that nodes route by. The caller frees them. */
uint32_t *graph_metrics(const struct graph *graph);
bool arc_meets_outsider(const struct graph *graph, const struct arc *arc);
/* What an arc costs under constraints; 0 if they rule it out. */
uint32_t arc_cost(const struct graph *graph, const struct arc *arc,
		  const struct constraints *constraints);
