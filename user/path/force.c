// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A breadth-first search, a segment a level, over the arcs of all best paths. A node segment from U
 * to V will do if every path that nodes route from U to V keeps to those arcs: V is then "held"
 * from U. What the source's neighbours hold is RFC 9855's extended P-space, and a vertex that holds
 * the destination is in its Q-space, both on the post-convergence paths.
 */
#include "path/force.h"

struct place {
	uint32_t level;	   /* the fewest segments that end here; NOWHERE while none do */
	uint32_t previous; /* where the last of them begins */
	struct step step;  /* that segment; at level 0 of a repair, the first arc */
	uint32_t release;  /* for a wanted vertex, where its list ends; NOWHERE until it has one */
	uint32_t holder;   /* the last vertex that it was found held from */
};

struct forcing {
	const struct problem *problem;
	const struct graph *graph;
	struct spf *best, *routed;
	struct place *places;
	bool *useful; /* on a best path to a vertex that still lacks a list */
	uint32_t lacking;
};

bool arc_carries(const struct graph *graph, const struct arc *arc, enum plane plane)
{
	const struct vertex *to = &graph->vertices[arc->to];

	return !arc->dark && !arc_meets_outsider(graph, arc) &&
	       (plane != PLANE_MPLS || arc->label || to->sids.label);
}

static bool leads_on(const struct forcing *forcing, uint32_t from, uint32_t arc, uint32_t to)
{
	return forcing->useful[to] && spf_uses(forcing->best, from, arc, to);
}

static void solve(struct forcing *forcing, uint32_t vertex, uint32_t release)
{
	if (forcing->problem->wanted[vertex] && forcing->places[vertex].release == NOWHERE) {
		forcing->places[vertex].release = release;
		forcing->lacking--;
	}
}

static void reach(struct forcing *forcing, uint32_t from, struct step step)
{
	uint32_t end = step_end(forcing->graph, &step);
	struct place *place = &forcing->places[end];
	uint32_t level = forcing->places[from].level + 1;
	bool is_better = place->level == level && place->step.arc != NOWHERE && step.arc == NOWHERE;

	if ((place->level != NOWHERE && !is_better) ||
	    !step_exists(forcing->graph, forcing->problem->plane, from, &step))
		return;
	place->level = level;
	place->previous = from;
	place->step = step;
	if (!forcing->problem->repair)
		solve(forcing, end, end);
}

static bool is_held(const struct forcing *forcing, uint32_t root, uint32_t vertex)
{
	if (!forcing->useful[vertex])
		return false;
	graph_for_each_edge(edge, forcing->graph, vertex) {
		uint32_t in = edge->arc ^ 1;

		if (spf_uses(forcing->routed, edge->to, in, vertex) &&
		    (forcing->places[edge->to].holder != root ||
		     !spf_uses(forcing->best, edge->to, in, vertex) ||
		     (forcing->problem->unsettled && forcing->graph->arcs[in].unsettled)))
			return false;
	}
	return true;
}

/* The SPF ends with the last vertex that could be held, which is seldom far. */
static void find_held(struct forcing *forcing, uint32_t root)
{
	struct spf *routed = forcing->routed;
	uint64_t horizon = 0;

	spf_begin(routed, root);
	for (uint32_t vertex; (vertex = spf_next(routed, horizon)) != NOWHERE;) {
		if (!is_held(forcing, root, vertex))
			continue;
		forcing->places[vertex].holder = root;
		graph_for_each_edge(edge, forcing->graph, vertex)
			if (leads_on(forcing, vertex, edge->arc, edge->to) &&
			    spf_uses(routed, vertex, edge->arc, edge->to))
				horizon = MAX(horizon, routed->distance[edge->to]);
	}
}

/* Node segments come first: they use every equal path, and outlive a link. */
static void expand(struct forcing *forcing, uint32_t root)
{
	const struct spf *routed = forcing->routed;

	find_held(forcing, root);
	for (uint32_t i = 0; i < routed->settled; i++) {
		uint32_t vertex = routed->order[i];

		if (forcing->places[vertex].holder != root)
			continue;
		if (forcing->problem->repair)
			solve(forcing, vertex, root);
		reach(forcing, root, (struct step){ vertex, NOWHERE });
	}
	for (uint32_t i = 0; i < routed->settled; i++) {
		uint32_t vertex = routed->order[i];

		if (forcing->places[vertex].holder == root)
			graph_for_each_edge(edge, forcing->graph, vertex)
				if (leads_on(forcing, vertex, edge->arc, edge->to))
					reach(forcing, root, (struct step){ vertex, edge->arc });
	}
}

static void find_useful(struct forcing *forcing)
{
	forcing->lacking = 0;
	for (uint32_t i = 0; i < forcing->best->settled; i++) {
		uint32_t vertex = forcing->best->order[i];

		forcing->useful[vertex] = forcing->problem->wanted[vertex] &&
					  forcing->places[vertex].release == NOWHERE;
		forcing->lacking += forcing->useful[vertex];
	}
	spf_add_ancestors(forcing->best, forcing->useful);
}

/* The furthest first, as the likeliest to finish. Returns whether there was any such vertex. */
static bool expand_level(struct forcing *forcing, uint32_t level, bool after_adjacency)
{
	bool any = false;

	for (uint32_t i = forcing->best->settled; forcing->lacking && i-- > 0;) {
		uint32_t vertex = forcing->best->order[i];
		const struct place *place = &forcing->places[vertex];

		if (forcing->useful[vertex] && place->level == level &&
		    (place->step.arc != NOWHERE) == after_adjacency) {
			expand(forcing, vertex);
			any = true;
		}
	}
	return any;
}

static void seed(struct forcing *forcing)
{
	uint32_t source = forcing->problem->source;

	if (!forcing->problem->repair) {
		forcing->places[source].level = 0;
		return;
	}
	graph_for_each_edge(edge, forcing->graph, source) {
		struct place *place = &forcing->places[edge->to];

		if (place->level == NOWHERE &&
		    spf_uses(forcing->best, source, edge->arc, edge->to)) {
			place->level = 0;
			place->step = (struct step){ source, edge->arc };
		}
	}
}

struct forcing *forcing_new(const struct problem *problem)
{
	const struct graph *graph = problem->graph;
	struct forcing *forcing = g_new0(struct forcing, 1);
	uint32_t lacked = NOWHERE;

	forcing->problem = problem;
	forcing->graph = graph;
	forcing->best = spf_run_to(graph, problem->cost, problem->source, problem->wanted);
	forcing->routed = spf_new(graph, problem->routed);
	forcing->routed->unsettled = problem->unsettled;
	forcing->useful = g_new0(bool, graph->vertex_count);
	forcing->places = g_new(struct place, graph->vertex_count);
	memset(forcing->places, 0xff, graph->vertex_count * sizeof(struct place));
	seed(forcing);
	for (uint32_t level = 0;; level++) {
		bool any;

		if (forcing->lacking != lacked)
			find_useful(forcing);
		lacked = forcing->lacking;
		any = expand_level(forcing, level, false);
		any |= expand_level(forcing, level, true);
		if (!any || !forcing->lacking)
			return forcing;
	}
}

void forcing_free(struct forcing *forcing)
{
	spf_free(forcing->best);
	spf_free(forcing->routed);
	g_free(forcing->useful);
	g_free(forcing->places);
	g_free(forcing);
}

struct solution forcing_solution(const struct forcing *forcing, uint32_t vertex)
{
	struct solution solution = { .cost = forcing->best->distance[vertex],
				     .first_arc = NOWHERE,
				     .release = forcing->places[vertex].release };
	const struct place *place;

	if (solution.release == NOWHERE)
		return solution;
	solution.steps = g_array_new(false, false, sizeof(struct step));
	for (place = &forcing->places[solution.release]; place->level;
	     place = &forcing->places[place->previous])
		g_array_prepend_val(solution.steps, place->step);
	solution.first_arc = place->step.arc;
	return solution;
}
