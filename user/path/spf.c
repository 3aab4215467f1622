// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/spf.h"

/*
 * A key of the heap has the distance in its high bits and the vertex in its low bits. A vertex
 * whose distance falls is pushed again, and its stale key is skipped later.
 */
enum {
	VERTEX_BITS = 22
};

static void push(struct spf *spf, uint32_t vertex, uint64_t distance)
{
	uint64_t key = distance << VERTEX_BITS | vertex;
	uint32_t at = spf->queued++;

	for (; at && spf->heap[(at - 1) / 2] > key; at = (at - 1) / 2)
		spf->heap[at] = spf->heap[(at - 1) / 2];
	spf->heap[at] = key;
	spf->distance[vertex] = distance;
}

static uint64_t pop(struct spf *spf)
{
	uint64_t *heap = spf->heap, top = heap[0], last = heap[--spf->queued];
	uint32_t at = 0;

	for (uint32_t child; (child = 2 * at + 1) < spf->queued; at = child) {
		child += heap[child + 1] < heap[child];
		if (last <= heap[child])
			break;
		heap[at] = heap[child];
	}
	heap[at] = last;
	return top;
}

struct spf *spf_new(const struct graph *graph, const uint32_t *weights)
{
	struct spf *spf = g_new0(struct spf, 1);

	spf->graph = graph;
	spf->weights = weights;
	spf->distance = g_new(uint64_t, graph->vertex_count);
	spf->order = g_new(uint32_t, graph->vertex_count);
	spf->heap = g_new(uint64_t, graph->arc_count + 1);
	return spf;
}

void spf_free(struct spf *spf)
{
	g_free(spf->distance);
	g_free(spf->order);
	g_free(spf->heap);
	g_free(spf);
}

void spf_begin(struct spf *spf, uint32_t root)
{
	for (uint32_t vertex = 0; vertex < spf->graph->vertex_count; vertex++)
		spf->distance[vertex] = UNREACHABLE;
	spf->settled = spf->queued = 0;
	push(spf, root, 0);
}

uint32_t spf_next(struct spf *spf, uint64_t horizon)
{
	while (spf->queued && spf->heap[0] >> VERTEX_BITS <= horizon) {
		uint64_t key = pop(spf), distance = key >> VERTEX_BITS;
		uint32_t vertex = key & ((1U << VERTEX_BITS) - 1);

		if (distance != spf->distance[vertex])
			continue;
		spf->order[spf->settled++] = vertex;
		if (!spf_may_leave(spf, vertex))
			return vertex;
		graph_for_each_edge(edge, spf->graph, vertex) {
			uint32_t weight = spf->weights[edge->arc];

			if (weight && distance + weight < spf->distance[edge->to])
				push(spf, edge->to, distance + weight);
		}
		return vertex;
	}
	return NOWHERE;
}

void spf_settle_all(struct spf *spf, uint32_t root)
{
	spf_begin(spf, root);
	while (spf_next(spf, UNREACHABLE) != NOWHERE)
		;
}

struct spf *spf_run(const struct graph *graph, const uint32_t *weights, uint32_t root)
{
	struct spf *spf = spf_new(graph, weights);

	spf_settle_all(spf, root);
	return spf;
}

struct spf *spf_run_to(const struct graph *graph, const uint32_t *weights, uint32_t root,
		       const bool *wanted)
{
	struct spf *spf = spf_new(graph, weights);
	uint32_t left = 0;

	for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++)
		left += wanted[vertex];
	spf_begin(spf, root);
	for (uint32_t vertex; left && (vertex = spf_next(spf, UNREACHABLE)) != NOWHERE;)
		left -= wanted[vertex];
	return spf;
}

bool *spf_beyond(const struct spf *spf, const bool *arcs)
{
	bool *beyond = g_new0(bool, spf->graph->vertex_count);

	for (uint32_t i = 0; i < spf->settled; i++) {
		uint32_t vertex = spf->order[i];

		graph_for_each_edge(edge, spf->graph, vertex)
			if ((beyond[vertex] || arcs[edge->arc]) &&
			    spf_uses(spf, vertex, edge->arc, edge->to))
				beyond[edge->to] = true;
	}
	return beyond;
}

void spf_add_ancestors(const struct spf *spf, bool *vertices)
{
	for (uint32_t i = spf->settled; i-- > 0;) {
		uint32_t vertex = spf->order[i];

		if (vertices[vertex])
			graph_for_each_edge(edge, spf->graph, vertex)
				if (spf_uses(spf, edge->to, edge->arc ^ 1, vertex))
					vertices[edge->to] = true;
	}
}
