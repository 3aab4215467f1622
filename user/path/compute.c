// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/compute.h"

#include "base/error.h"

enum plane plane_towards(const struct graph *graph, uint32_t to, enum plane wanted)
{
	const struct node_sids *sids = &graph->vertices[to].sids;

	return wanted ?: sids->label && !sids->sid.family ? PLANE_MPLS : PLANE_SRV6;
}

static bool is_acceptable(const struct problem *problem, uint32_t to,
			  const struct solution *solution, uint32_t max_depth, GError **error)
{
	const char *first = graph_name(problem->graph, problem->source);
	const char *last = graph_name(problem->graph, to);

	if (problem->source == to)
		return refuse(error, "the path would begin and end at %s", first);
	if (solution->cost == UNREACHABLE)
		return refuse(error, "no path from %s to %s meets the constraints", first, last);
	if (!solution->steps)
		return refuse(error,
			      "the topology lacks the %s to force the best path from %s to %s",
			      problem->plane == PLANE_MPLS ? "labels" : "SIDs", first, last);
	return solution->steps->len <= max_depth ||
	       refuse(error, "the best path from %s to %s needs %u segments, and max-depth is %u",
		      first, last, solution->steps->len, max_depth);
}

struct solution path_compute(const struct graph *graph, uint32_t from, uint32_t to,
			     const struct constraints *constraints, GError **error)
{
	g_autofree uint32_t *routed = graph_metrics(graph);
	g_autofree uint32_t *cost = g_new0(uint32_t, graph->arc_count + 1);
	g_autofree bool *wanted = g_new0(bool, graph->vertex_count);
	struct problem problem = {
		.graph = graph,
		.plane = plane_towards(graph, to, constraints->plane),
		.source = from,
		.routed = routed,
		.cost = cost,
		.wanted = wanted,
	};
	g_autoptr(encoding_t) encoding = NULL;
	struct solution solution;

	for (uint32_t i = 0; i < graph->arc_count; i++)
		if (arc_carries(graph, &graph->arcs[i], problem.plane))
			cost[i] = arc_cost(graph, &graph->arcs[i], constraints);
	wanted[to] = true;
	encoding = encoding_new(&problem);
	solution = encoding_solution(encoding, to);
	if (!is_acceptable(&problem, to, &solution, constraints->max_depth ?: MAX_SEGMENTS, error))
		g_clear_pointer(&solution.steps, g_array_unref);
	return solution;
}
