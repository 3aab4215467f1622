// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What other nodes may still believe, for a time after the topology has changed. */
#include "path/graph.h"

/* A node that has been deleted may still be on others' paths. */
static uint32_t revive_vertex(struct graph *graph, const struct vertex *earlier)
{
	uint32_t vertex = graph_find(graph, earlier->name);
	g_autoptr(GArray) none = NULL;

	if (vertex != NOWHERE)
		return vertex;
	none = g_array_new(false, false, 1);
	return graph_add_vertex(graph,
				(struct vertex){ earlier->name, .overload = earlier->overload,
						 .long_overloaded = earlier->long_overloaded,
						 .srgb = none, .prefixes = none });
}

/* The arc that `earlier` had at `index`. One that has been deleted comes back, as down. */
static struct arc *revive_arc(struct graph *graph, GHashTable *links, const struct graph *earlier,
			      uint32_t index)
{
	struct arc arc = earlier->arcs[index];
	uint32_t after = GPOINTER_TO_UINT(g_hash_table_lookup(links, GUINT_TO_POINTER(arc.link)));

	if (after)
		return &graph->arcs[after - 2 + index % 2];
	arc.from = revive_vertex(graph, &earlier->vertices[arc.from]);
	arc.to = revive_vertex(graph, &earlier->vertices[arc.to]);
	arc.metric = 0;
	graph_add_arc(graph, &arc);
	return &graph->arcs[graph->arc_count - 1];
}

/*
 * Nodes disagree for a while on whether paths may leave a vertex whose overload bit has changed.
 * This node's own bit has no bearing on the paths that begin here. Returns whether any has changed.
 */
static bool remember_overloads(struct graph *graph, const struct graph *earlier)
{
	bool changed = false;

	for (uint32_t i = 0; i < earlier->vertex_count; i++) {
		const struct vertex *old = &earlier->vertices[i];
		uint32_t vertex = graph_find(graph, old->name);

		if (vertex == NOWHERE)
			continue;
		graph->vertices[vertex].long_overloaded &= old->long_overloaded;
		if (vertex == graph->self || graph->vertices[vertex].overload == old->overload)
			continue;
		graph_for_each_edge(edge, graph, vertex)
			graph->arcs[edge->arc].unsettled = true;
		changed = true;
	}
	return changed;
}

bool graph_remember(struct graph *graph, const struct graph *earlier)
{
	g_autoptr(GHashTable) links = g_hash_table_new(NULL, NULL);
	unsigned int differing = 0;

	graph->vertices = g_renew(struct vertex, graph->vertices,
				  graph->vertex_count + earlier->vertex_count + 1);
	graph->arcs = g_renew(struct arc, graph->arcs, graph->arc_count + earlier->arc_count + 1);
	/* Each is new, until it is found in the earlier graph. */
	for (uint32_t i = 0; i < graph->arc_count; i++) {
		differing += graph->arcs[i].unsettled = graph->arcs[i].metric;
		g_hash_table_insert(links, GUINT_TO_POINTER(graph->arcs[i].link),
				    GUINT_TO_POINTER(i + 1));
	}
	for (uint32_t i = 0; i < earlier->arc_count; i++) {
		const struct arc *old = &earlier->arcs[i];
		struct arc *arc = revive_arc(graph, links, earlier, i);

		differing -= arc->metric != 0;
		differing += arc->metric != old->metric;
		arc->unsettled = old->unsettled || arc->metric != old->metric;
		arc->former = arc->metric && old->former ? MIN(arc->metric, old->former) :
							   arc->metric + old->former;
	}
	graph_index_edges(graph);
	return remember_overloads(graph, earlier) || differing;
}
