// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A breadth-first search over the arcs of all best paths, in which each level adds one segment. A
 * node segment from U to V will do if every path that nodes route from U to V keeps to those arcs.
 * V is then said to be "held" from U.
 *
 * In the terms of RFC 9855, and on the post-convergence paths, what the source's neighbours hold is
 * the extended P-space, and a vertex that holds the destination is in its Q-space.
 */
#include "path/encoding.h"

struct place {
	uint32_t level;	   /* the fewest segments that end here; NOWHERE while none do */
	uint32_t previous; /* where the last of them begins */
	struct step step;  /* that segment; at level 0 of a repair, the first arc */
	uint32_t release;  /* for a wanted vertex, where its list ends; NOWHERE until it has one */
	uint32_t holder;   /* the last vertex that it was found held from */
};

struct encoding {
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

static bool leads_on(const struct encoding *encoding, uint32_t from, uint32_t arc, uint32_t to)
{
	return encoding->useful[to] && spf_uses(encoding->best, from, arc, to);
}

static void solve(struct encoding *encoding, uint32_t vertex, uint32_t release)
{
	if (encoding->problem->wanted[vertex] && encoding->places[vertex].release == NOWHERE) {
		encoding->places[vertex].release = release;
		encoding->lacking--;
	}
}

/* Notes that `step` gets a packet from `from` to its end. At one level a node segment wins. */
static void reach(struct encoding *encoding, uint32_t from, struct step step)
{
	uint32_t end = step_end(encoding->graph, &step);
	struct place *place = &encoding->places[end];
	uint32_t level = encoding->places[from].level + 1;
	bool is_better = place->level == level && place->step.arc != NOWHERE && step.arc == NOWHERE;

	if ((place->level != NOWHERE && !is_better) ||
	    !step_exists(encoding->graph, encoding->problem->plane, from, &step))
		return;
	place->level = level;
	place->previous = from;
	place->step = step;
	if (!encoding->problem->repair)
		solve(encoding, end, end);
}

/*
 * Every arc by which the root's routed paths enter the vertex must be on a best path, and come from
 * a vertex that is held.
 */
static bool is_held(const struct encoding *encoding, uint32_t root, uint32_t vertex)
{
	if (!encoding->useful[vertex])
		return false;
	graph_for_each_edge(edge, encoding->graph, vertex) {
		uint32_t in = edge->arc ^ 1;

		if (spf_uses(encoding->routed, edge->to, in, vertex) &&
		    (encoding->places[edge->to].holder != root ||
		     !spf_uses(encoding->best, edge->to, in, vertex) ||
		     (encoding->problem->unsettled && encoding->graph->arcs[in].unsettled)))
			return false;
	}
	return true;
}

/*
 * Marks the vertices that are held from `root`. The SPF stops at the last vertex that could be,
 * which is seldom far away.
 */
static void find_held(struct encoding *encoding, uint32_t root)
{
	struct spf *routed = encoding->routed;
	uint64_t horizon = 0;

	spf_begin(routed, root);
	for (uint32_t vertex; (vertex = spf_next(routed, horizon)) != NOWHERE;) {
		if (!is_held(encoding, root, vertex))
			continue;
		encoding->places[vertex].holder = root;
		graph_for_each_edge(edge, encoding->graph, vertex)
			if (leads_on(encoding, vertex, edge->arc, edge->to) &&
			    spf_uses(routed, vertex, edge->arc, edge->to))
				horizon = MAX(horizon, routed->distance[edge->to]);
	}
}

/*
 * Tries every segment that can begin at `root`. Node segments come first, because they use every
 * equal-cost path and survive the failure of a link.
 */
static void expand(struct encoding *encoding, uint32_t root)
{
	const struct spf *routed = encoding->routed;

	find_held(encoding, root);
	for (uint32_t i = 0; i < routed->settled; i++) {
		uint32_t vertex = routed->order[i];

		if (encoding->places[vertex].holder != root)
			continue;
		if (encoding->problem->repair)
			solve(encoding, vertex, root);
		reach(encoding, root, (struct step){ vertex, NOWHERE });
	}
	for (uint32_t i = 0; i < routed->settled; i++) {
		uint32_t vertex = routed->order[i];

		if (encoding->places[vertex].holder == root)
			graph_for_each_edge(edge, encoding->graph, vertex)
				if (leads_on(encoding, vertex, edge->arc, edge->to))
					reach(encoding, root, (struct step){ vertex, edge->arc });
	}
}

static void find_useful(struct encoding *encoding)
{
	encoding->lacking = 0;
	for (uint32_t i = 0; i < encoding->best->settled; i++) {
		uint32_t vertex = encoding->best->order[i];

		encoding->useful[vertex] = encoding->problem->wanted[vertex] &&
					   encoding->places[vertex].release == NOWHERE;
		encoding->lacking += encoding->useful[vertex];
	}
	spf_add_ancestors(encoding->best, encoding->useful);
}

/*
 * Expands the vertices of one level, the furthest first as the likeliest to finish the search.
 * Returns whether the level had any.
 */
static bool expand_level(struct encoding *encoding, uint32_t level, bool after_adjacency)
{
	bool any = false;

	for (uint32_t i = encoding->best->settled; encoding->lacking && i-- > 0;) {
		uint32_t vertex = encoding->best->order[i];
		const struct place *place = &encoding->places[vertex];

		if (encoding->useful[vertex] && place->level == level &&
		    (place->step.arc != NOWHERE) == after_adjacency) {
			expand(encoding, vertex);
			any = true;
		}
	}
	return any;
}

static void seed(struct encoding *encoding)
{
	uint32_t source = encoding->problem->source;

	if (!encoding->problem->repair) {
		encoding->places[source].level = 0;
		return;
	}
	graph_for_each_edge(edge, encoding->graph, source) {
		struct place *place = &encoding->places[edge->to];

		if (place->level == NOWHERE &&
		    spf_uses(encoding->best, source, edge->arc, edge->to)) {
			place->level = 0;
			place->step = (struct step){ source, edge->arc };
		}
	}
}

struct encoding *encoding_new(const struct problem *problem)
{
	const struct graph *graph = problem->graph;
	struct encoding *encoding = g_new0(struct encoding, 1);
	uint32_t lacked = NOWHERE;

	encoding->problem = problem;
	encoding->graph = graph;
	encoding->best = spf_run_to(graph, problem->cost, problem->source, problem->wanted);
	encoding->routed = spf_new(graph, problem->routed);
	encoding->routed->unsettled = problem->unsettled;
	encoding->useful = g_new0(bool, graph->vertex_count);
	encoding->places = g_new(struct place, graph->vertex_count);
	memset(encoding->places, 0xff, graph->vertex_count * sizeof(struct place));
	seed(encoding);
	for (uint32_t level = 0;; level++) {
		bool any;

		if (encoding->lacking != lacked)
			find_useful(encoding);
		lacked = encoding->lacking;
		any = expand_level(encoding, level, false);
		any |= expand_level(encoding, level, true);
		if (!any || !encoding->lacking)
			return encoding;
	}
}

void encoding_free(struct encoding *encoding)
{
	spf_free(encoding->best);
	spf_free(encoding->routed);
	g_free(encoding->useful);
	g_free(encoding->places);
	g_free(encoding);
}

struct solution encoding_solution(const struct encoding *encoding, uint32_t vertex)
{
	struct solution solution = { .cost = encoding->best->distance[vertex],
				     .first_arc = NOWHERE,
				     .release = encoding->places[vertex].release };
	const struct place *place;

	if (solution.release == NOWHERE)
		return solution;
	solution.steps = g_array_new(false, false, sizeof(struct step));
	for (place = &encoding->places[solution.release]; place->level;
	     place = &encoding->places[place->previous])
		g_array_prepend_val(solution.steps, place->step);
	solution.first_arc = place->step.arc;
	return solution;
}
