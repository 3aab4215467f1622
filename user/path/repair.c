// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/repair.h"

#include "base/collections.h"

static void repair_clear(void *repair)
{
	g_clear_pointer(&((struct repair *)repair)->solution.steps, g_array_unref);
}

static GArray *repairs_new(void)
{
	GArray *repairs = g_array_new(false, false, sizeof(struct repair));

	g_array_set_clear_func(repairs, repair_clear);
	return repairs;
}

static void add(GArray *repairs, uint32_t destination, uint32_t primary, bool adjacency)
{
	struct repair repair = { destination, primary, .adjacency = adjacency };

	g_array_append_val(repairs, repair);
}

/* §6.2.1: the segment that follows an adjacency is for the far end to read. */
static bool end_at_destination(const struct problem *problem, struct repair *repair)
{
	struct step last = { repair->destination, NOWHERE };
	struct solution *solution = &repair->solution;

	if (solution->release == repair->destination)
		return true;
	if (!step_exists(problem->graph, problem->plane, solution->release, &last))
		return false;
	g_array_append_val(solution->steps, last);
	solution->release = repair->destination;
	return true;
}

static bool take_solution(const struct problem *problem, const struct encoding *encoding,
			  struct repair *repair)
{
	repair->solution = encoding_solution(encoding, repair->destination);
	if (repair->solution.cost == UNREACHABLE)
		repair->why_not = "no other path leads there";
	else if (!repair->solution.steps ||
		 (repair->adjacency && !end_at_destination(problem, repair)))
		repair->why_not = "the topology lacks the segments to force the path";
	else if (repair->solution.steps->len > MAX_SEGMENTS)
		repair->why_not = "the list would be too long";
	else
		repair->why_not = NULL;
	if (repair->why_not)
		repair_clear(repair);
	return !repair->why_not;
}

static bool covers(enum protection protection, enum protection part)
{
	return protection == part || protection == PROTECT_NODE_SRLG || part == PROTECT_LINK;
}

static bool *failed_arcs(const struct graph *graph, uint32_t primary, enum protection failure)
{
	const struct arc *link = &graph->arcs[primary];
	bool *failed = g_new0(bool, graph->arc_count);
	bool node = covers(failure, PROTECT_NODE);
	bool groups = covers(failure, PROTECT_SRLG) && link->srlgs->len;

	for (uint32_t i = 0; i < graph->arc_count; i++) {
		const struct arc *arc = &graph->arcs[i];

		failed[i] = arc->dark || arc->link == link->link ||
			    (node && (arc->from == link->to || arc->to == link->to)) ||
			    (groups && sets_share(link->srlgs, arc->srlgs));
	}
	return failed;
}

/* A backup is used only once every primary is down. Until then the others carry the traffic. */
struct survivors {
	bool *reach;	  /* for each vertex: it has a primary left */
	bool *endangered; /* but one of those runs into the failure further on */
};

static struct survivors find_survivors(const struct spf *before, const bool *failed)
{
	const struct graph *graph = before->graph;
	g_autofree bool *arcs = g_new0(bool, graph->arc_count);
	struct survivors survivors;

	graph_for_each_edge(edge, graph, graph->self)
		arcs[edge->arc] = !failed[edge->arc] && !graph->vertices[edge->to].outsider;
	survivors.reach = spf_beyond(before, arcs);
	for (uint32_t i = 0; i < graph->arc_count; i++)
		arcs[i] = failed[i] && survivors.reach[graph->arcs[i].from];
	survivors.endangered = spf_beyond(before, arcs);
	return survivors;
}

/*
 * Whether a repair of this arc still lacks protection, and could have it against `failure`. A path
 * to a neighbour cannot be protected against the failure of that very neighbour.
 */
static bool awaits(const struct graph *graph, const struct repair *repair, uint32_t primary,
		   enum protection failure)
{
	return repair->primary == primary && !repair->protection &&
	       (repair->destination != graph->arcs[primary].to || !covers(failure, PROTECT_NODE));
}

static bool any_awaits(const struct graph *graph, const GArray *repairs, uint32_t primary,
		       enum protection failure)
{
	array_for_each(struct repair, repair, repairs)
		if (awaits(graph, repair, primary, failure))
			return true;
	return false;
}

/* Tries to protect against `failure` those of one arc's repairs that have no protection yet. */
static void protect(const struct spf *before, enum plane plane, GArray *repairs, uint32_t primary,
		    enum protection failure)
{
	const struct graph *graph = before->graph;
	g_autofree bool *failed = failed_arcs(graph, primary, failure);
	g_autofree bool *wanted = g_new0(bool, graph->vertex_count);
	g_autofree uint32_t *cost = graph_metrics(graph);
	g_autoptr(GPtrArray) unprotected = g_ptr_array_new();
	struct survivors survivors = find_survivors(before, failed);
	struct problem problem = { graph, plane,	  graph->self,	   before->weights,
				   cost,  .repair = true, .wanted = wanted };
	g_autoptr(encoding_t) encoding = NULL;

	array_for_each(struct repair, repair, repairs) {
		if (!awaits(graph, repair, primary, failure))
			continue;
		if (repair->adjacency || !survivors.reach[repair->destination]) {
			wanted[repair->destination] = true;
			g_ptr_array_add(unprotected, repair);
		} else if (!survivors.endangered[repair->destination]) {
			*repair = (struct repair){ repair->destination, primary,
						   .protection = failure, .ecmp = true };
		}
	}
	g_free(survivors.reach);
	g_free(survivors.endangered);
	if (!unprotected->len)
		return;

	for (uint32_t i = 0; i < graph->arc_count; i++)
		if (failed[i] || !arc_carries(graph, &graph->arcs[i], plane))
			cost[i] = 0;
	encoding = encoding_new(&problem);
	for (unsigned int i = 0; i < unprotected->len; i++)
		if (take_solution(&problem, encoding, unprotected->pdata[i]))
			((struct repair *)unprotected->pdata[i])->protection = failure;
}

static void add_dependants(GArray *repairs, const struct spf *before, uint32_t primary)
{
	const struct graph *graph = before->graph;
	g_autofree bool *arcs = g_new0(bool, graph->arc_count);
	g_autofree bool *beyond = NULL;

	arcs[primary] = true;
	beyond = spf_beyond(before, arcs);
	for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++)
		if (beyond[vertex] && !graph->vertices[vertex].outsider)
			add(repairs, vertex, primary, false);
}

GArray *repairs_ti_lfa(const struct graph *graph, enum plane plane, enum protection wanted)
{
	g_autofree uint32_t *metrics = graph_metrics(graph);
	g_autoptr(spf_t) before = spf_run(graph, metrics, graph->self);
	GArray *repairs = repairs_new();

	graph_for_each_edge(edge, graph, graph->self) {
		struct step own = { graph->self, edge->arc };

		if (!wanted || !metrics[edge->arc] || graph->vertices[edge->to].outsider)
			continue;
		if (!graph->algorithm && step_exists(graph, plane, graph->self, &own))
			add(repairs, edge->to, edge->arc, true);
		add_dependants(repairs, before, edge->arc);
		for (enum protection failure = wanted; failure; failure--)
			if (covers(wanted, failure) &&
			    any_awaits(graph, repairs, edge->arc, failure))
				protect(before, plane, repairs, edge->arc, failure);
	}
	return repairs;
}

/*
 * With each arc at the lowest metric that any node may believe, a shortest path that takes no
 * unsettled arc is a shortest path at every node, whatever that has heard.
 */
GArray *repairs_microloop(const struct graph *graph, enum plane plane)
{
	g_autofree uint32_t *lowest = g_new0(uint32_t, graph->arc_count + 1);
	g_autofree uint32_t *cost = g_new0(uint32_t, graph->arc_count + 1);
	g_autofree bool *unsettled = g_new0(bool, graph->arc_count + 1);
	g_autofree bool *affected = NULL;
	struct problem problem = { graph,	  plane, graph->self,
				   lowest,	  cost,	 .unsettled = true,
				   .repair = true };
	g_autoptr(spf_t) spf = NULL;
	g_autoptr(encoding_t) encoding = NULL;
	GArray *repairs = repairs_new();

	for (uint32_t i = 0; i < graph->arc_count; i++) {
		lowest[i] = graph->arcs[i].former;
		cost[i] = arc_carries(graph, &graph->arcs[i], plane) ? graph->arcs[i].metric : 0;
		unsettled[i] = graph->arcs[i].unsettled;
	}
	spf = spf_new(graph, lowest);
	spf->unsettled = true;
	spf_settle_all(spf, graph->self);
	problem.wanted = affected = spf_beyond(spf, unsettled);
	encoding = encoding_new(&problem);
	for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++)
		if (affected[vertex] && !graph->vertices[vertex].outsider)
			add(repairs, vertex, NOWHERE, false);
	array_for_each(struct repair, repair, repairs)
		take_solution(&problem, encoding, repair);
	return repairs;
}
