// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Paths and repairs: the examples of path/compute.h, and random networks against Floyd-Warshall. */
#include "path/compute.h"

#include "base/collections.h"
#include "language.h"
#include "path/repair.h"
#include "path/spf.h"

enum {
	NODES = 8, /* named from a, which is this node */
	FAR = 1 << 24,
};

/* Each of `links` is two nodes and then options, as in "ab metric 10". Every segment exists. */
static struct graph *graph_of(const char *links)
{
	g_autoptr(GString) text = g_string_new("mpls set srgb 16000-23999\n");
	g_auto(GStrv) lines = g_strsplit(links, ";", -1);
	g_autoptr(model_t) model = NULL;

	for (int i = 1; i <= NODES; i++)
		g_string_append_printf(
			text, "node add %c %s sid fc00:%d::1 locator fc00:%d::/32 label index:%d\n",
			'a' + i - 1, i == 1 ? "self" : "", i, i, i);
	for (char **line = lines; *line && **line; line++) {
		int from = (*line)[0] - 'a' + 1, to = (*line)[1] - 'a' + 1;

		g_string_append_printf(
			text, "link add %c %c %s sids fc00:%d::e%d,fc00:%d::e%d labels 10%d,10%d\n",
			(*line)[0], (*line)[1], *line + 2, from, to, to, from, to, from);
	}
	model = model_of(text->str);
	return graph_new(model, 0, NULL);
}

static struct graph *ring(int metric_of_cd)
{
	g_autofree char *links = g_strdup_printf(
		"ab metric 10;bc metric 10;cd metric %d;de metric 10;ae metric 10", metric_of_cd);

	return graph_of(links);
}

/* "d" is a node segment, and "d>c" an adjacency. */
static void assert_steps(const struct graph *graph, const GArray *steps, const char *wanted)
{
	g_autoptr(GString) text = g_string_new(NULL);

	assert_non_null(steps);
	array_for_each(struct step, step, steps) {
		g_string_append_printf(text, "%s%s", text->len ? " " : "",
				       graph_name(graph, step->vertex));
		if (step->arc != NOWHERE)
			g_string_append_printf(text, ">%s",
					       graph_name(graph, step_end(graph, step)));
	}
	assert_string_equal(text->str, wanted);
}

static GArray *steps_to_b_without_its_link(const struct graph *graph, struct constraints wanted,
					   GError **error)
{
	struct node_pair link = { { g_quark_from_string("a"), g_quark_from_string("b") } };

	wanted.exclude_links = &(GArray){ .data = (char *)&link, .len = 1 };
	return path_compute(graph, 0, 1, &wanted, error).steps;
}

static void test_spf_has_every_equal_path_and_crosses_no_overloaded_node(void **state G_GNUC_UNUSED)
{
	g_autoptr(graph_t) graph = graph_of("ab metric 1;ac metric 2;bd metric 2;cd metric 1");
	g_autoptr(GArray) to_d = g_array_new(false, false, sizeof(struct step));
	g_autofree uint32_t *metrics = graph_metrics(graph);
	g_autoptr(spf_t) spf = spf_run(graph, metrics, 0);
	g_autoptr(GArray) both = NULL, one = NULL;

	assert_int_equal(spf->distance[3], 3);
	assert_int_equal(spf->distance[4], UNREACHABLE);
	g_array_append_vals(to_d, &(struct step){ 3, NOWHERE }, 1);
	both = steps_trace(graph, 0, to_d);
	assert_int_equal(both->len, 4);
	graph->vertices[0].overload = graph->vertices[1].overload = true;
	one = steps_trace(graph, 0, to_d);
	assert_int_equal(one->len, 2);
	assert_int_equal(graph->arcs[g_array_index(one, uint32_t, 0)].to, 2);
}

static void test_node_segments_are_used_where_they_suffice(void **state G_GNUC_UNUSED)
{
	g_autoptr(graph_t) graph = ring(10);
	g_autoptr(GArray) plain = path_compute(graph, 0, 2, &(struct constraints){}, NULL).steps;
	g_autoptr(GArray) around = steps_to_b_without_its_link(graph, (struct constraints){}, NULL);

	assert_steps(graph, plain, "c");
	assert_steps(graph, around, "d b");
}

static void test_only_mpls_needs_a_node_segment_before_an_adjacency(void **state G_GNUC_UNUSED)
{
	static const uint32_t wanted[] = { 16004, 103, 16002 };
	g_autoptr(graph_t) graph = ring(100);
	g_autoptr(GArray) srv6 = steps_to_b_without_its_link(graph, (struct constraints){}, NULL);
	g_autoptr(GArray) mpls = steps_to_b_without_its_link(
		graph, (struct constraints){ .plane = PLANE_MPLS }, NULL);
	g_autoptr(GArray) labels = NULL, decoded = NULL;

	assert_steps(graph, srv6, "d>c b");
	assert_steps(graph, mpls, "d d>c b");
	labels = steps_encode(graph, PLANE_MPLS, 0, mpls);
	for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++)
		assert_int_equal(g_array_index(labels, struct segment, i).label,
				 LABEL_GIVEN | wanted[i]);
	decoded = steps_decode(graph, 0, labels);
	assert_steps(graph, decoded, "d d>c b");
}

static void test_a_path_that_cannot_be_had_says_why(void **state G_GNUC_UNUSED)
{
	g_autoptr(graph_t) graph = ring(100), line = graph_of("ab metric 1");
	g_autoptr(GError) too_deep = NULL, no_path = NULL, no_sid = NULL;

	assert_null(steps_to_b_without_its_link(graph, (struct constraints){ .max_depth = 1 },
						&too_deep));
	assert_mentions(too_deep, "needs 2 segments, and max-depth is 1");
	assert_null(steps_to_b_without_its_link(line, (struct constraints){}, &no_path));
	assert_mentions(no_path, "no path from a to b");
	for (uint32_t arc = 0; arc < graph->arc_count; arc++)
		graph->arcs[arc].sid = (struct addr){};
	assert_null(steps_to_b_without_its_link(graph, (struct constraints){}, &no_sid));
	assert_mentions(no_sid, "lacks the SIDs");
}

static const struct repair *repair_for(const GArray *repairs, char destination, bool adjacency)
{
	array_for_each(struct repair, repair, repairs)
		if (repair->destination == (uint32_t)(destination - 'a') &&
		    repair->adjacency == adjacency)
			return repair;
	return NULL;
}

static void test_ti_lfa_in_a_ring(void **state G_GNUC_UNUSED)
{
	g_autoptr(graph_t) graph = ring(10);
	g_autoptr(GArray) repairs = repairs_ti_lfa(graph, PLANE_SRV6, PROTECT_NODE);
	const struct repair *b = repair_for(repairs, 'b', false);
	const struct repair *c = repair_for(repairs, 'c', false);

	assert_int_equal(b->protection, PROTECT_LINK);
	assert_string_equal(graph_name(graph, graph->arcs[b->solution.first_arc].to), "e");
	assert_steps(graph, b->solution.steps, "c");
	assert_int_equal(c->protection, PROTECT_NODE);
	assert_steps(graph, c->solution.steps, "");
	assert_steps(graph, repair_for(repairs, 'b', true)->solution.steps, "c b");
}

static void test_ti_lfa_with_equal_paths_and_with_none(void **state G_GNUC_UNUSED)
{
	g_autoptr(graph_t) graph =
		graph_of("ab metric 1;ac metric 1;bd metric 1;cd metric 1;ae metric 1");
	g_autoptr(GArray) repairs = repairs_ti_lfa(graph, PLANE_SRV6, PROTECT_LINK);

	assert_true(repair_for(repairs, 'd', false)->ecmp);
	assert_int_equal(repair_for(repairs, 'e', false)->protection, PROTECT_NONE);
	assert_string_equal(repair_for(repairs, 'e', false)->why_not, "no other path leads there");
}

static void test_ti_lfa_keeps_out_of_a_shared_risk(void **state G_GNUC_UNUSED)
{
	g_autoptr(graph_t) graph = graph_of(
		"ab metric 2 srlg 7;ac metric 2 srlg 7;bc metric 1;ad metric 3;bd metric 3");
	g_autoptr(GArray) link = repairs_ti_lfa(graph, PLANE_SRV6, PROTECT_LINK);
	g_autoptr(GArray) srlg = repairs_ti_lfa(graph, PLANE_SRV6, PROTECT_SRLG);

	assert_int_equal(graph->arcs[repair_for(link, 'b', false)->solution.first_arc].to, 2);
	assert_int_equal(graph->arcs[repair_for(srlg, 'b', false)->solution.first_arc].to, 3);
}

/* Until e hears that the link a-b has gone, it sends packets for b back to a. */
static void test_microloops_are_avoided_after_a_link_has_gone(void **state G_GNUC_UNUSED)
{
	g_autoptr(graph_t) before = ring(10), same = ring(10);
	g_autoptr(graph_t) after = graph_of("bc metric 10;cd metric 10;de metric 10;ae metric 10");
	g_autoptr(GArray) repairs = NULL;

	assert_false(graph_remember(same, before));
	assert_true(graph_remember(after, before));
	repairs = repairs_microloop(after, PLANE_SRV6);
	assert_steps(after, repair_for(repairs, 'b', false)->solution.steps, "c");
	assert_null(repair_for(repairs, 'd', false));
}

/* For each pair of nodes: a link's weight or a path's, or else FAR. */
struct matrix {
	int of[NODES][NODES];
};

static struct matrix shortest(struct matrix weights)
{
	for (int via = 0; via < NODES; via++) {
		weights.of[via][via] = 0;
		for (int from = 0; from < NODES; from++)
			for (int to = 0; to < NODES; to++)
				weights.of[from][to] =
					MIN(weights.of[from][to],
					    weights.of[from][via] + weights.of[via][to]);
	}
	return weights;
}

struct network {
	struct graph *graph;
	struct matrix metric, routed, cost;
};

/* The metrics are small, so that there are many ties. A link's cost is its delay. */
static struct network random_network(GRand *dice)
{
	g_autoptr(GString) links = g_string_new(NULL);
	struct network network;

	for (int from = 0; from < NODES; from++) {
		for (int to = from; to < NODES; to++) {
			bool linked = to != from && g_rand_int_range(dice, 0, 5) < 2;
			int *values[] = { &network.metric.of[from][to],
					  &network.metric.of[to][from], &network.cost.of[from][to],
					  &network.cost.of[to][from] };

			for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
				*values[i] = linked ? g_rand_int_range(dice, 1, 5) : FAR;
			if (linked)
				g_string_append_printf(links, "%c%c metric %d,%d delay %d,%d;",
						       'a' + from, 'a' + to, *values[0], *values[1],
						       *values[2], *values[3]);
		}
	}
	network.graph = graph_of(links->str);
	network.routed = shortest(network.metric);
	return network;
}

/* The cost of the costliest of the equal paths that the nodes route by. */
static int worst(const struct network *network, uint32_t from, uint32_t to)
{
	int most = from == to ? 0 : network->routed.of[from][to] == FAR ? FAR : -1;

	for (uint32_t next = 0; next < NODES && from != to && most < FAR; next++)
		if (network->metric.of[from][next] + network->routed.of[next][to] ==
		    network->routed.of[from][to]) {
			int cost = network->cost.of[from][next] + worst(network, next, to);

			most = MAX(most, cost);
		}
	return most;
}

static int worst_along(const struct network *network, uint32_t at, const GArray *steps, uint32_t to)
{
	int cost = 0;

	array_for_each(struct step, step, steps) {
		cost += worst(network, at, step->vertex);
		at = step_end(network->graph, step);
		cost += step->arc == NOWHERE ? 0 : network->cost.of[step->vertex][at];
	}
	return cost + worst(network, at, to);
}

/* Tries every End and End.X SID from every node, and counts 1 for each that stays on a best path.
 */
static struct matrix fewest_segments(const struct network *network, const int best[NODES])
{
	struct matrix segments;

	for (int from = 0; from < NODES; from++) {
		for (int to = 0; to < NODES; to++) {
			bool found = best[from] + worst(network, from, to) == best[to];

			for (int last = 0; last < NODES; last++)
				found |= best[from] + worst(network, from, last) +
						 network->cost.of[last][to] ==
					 best[to];
			segments.of[from][to] = found ? 1 : FAR;
		}
	}
	return shortest(segments);
}

static void test_every_list_is_a_best_path_in_the_fewest_segments(void **state G_GNUC_UNUSED)
{
	const struct constraints by_delay = { .metric = METRIC_DELAY };
	g_autoptr(GRand) dice = g_rand_new_with_seed(1);
	unsigned int longest = 0;

	for (int round = 0; round < 100; round++) {
		struct network network = random_network(dice);
		struct matrix best = shortest(network.cost);
		struct matrix fewest = fewest_segments(&network, best.of[0]);

		for (uint32_t to = 1; to < NODES; to++) {
			g_autoptr(GArray) steps =
				path_compute(network.graph, 0, to, &by_delay, NULL).steps;

			assert_int_equal(!steps, best.of[0][to] == FAR);
			if (!steps)
				continue;
			assert_int_equal(worst_along(&network, 0, steps, to), best.of[0][to]);
			assert_int_equal(steps->len, fewest.of[0][to]);
			longest = MAX(longest, steps->len);
		}
		graph_free(network.graph);
	}
	assert_true(longest >= 3);
}

/* Returns whether the repair needed any segment. */
static bool check_link_repair(struct network network, const struct repair *repair)
{
	const struct arc *arcs = network.graph->arcs;
	uint32_t lost = arcs[repair->primary].to, first;
	int best;

	network.cost = network.metric;
	network.cost.of[0][lost] = network.cost.of[lost][0] = FAR;
	best = shortest(network.cost).of[0][repair->destination];
	assert_int_equal(repair->protection, best == FAR ? PROTECT_NONE : PROTECT_LINK);
	if (repair->ecmp)
		assert_int_equal(best, network.routed.of[0][repair->destination]);
	if (repair->ecmp || best == FAR)
		return false;
	first = arcs[repair->solution.first_arc].to;
	assert_int_equal(network.cost.of[0][first] + worst_along(&network, first,
								 repair->solution.steps,
								 repair->destination),
			 best);
	return repair->solution.steps->len;
}

static void test_every_repair_takes_the_post_convergence_path(void **state G_GNUC_UNUSED)
{
	g_autoptr(GRand) dice = g_rand_new_with_seed(2);
	unsigned int with_segments = 0;

	for (int round = 0; round < 100; round++) {
		struct network network = random_network(dice);
		g_autoptr(GArray) repairs = repairs_ti_lfa(
			network.graph, round % 2 ? PLANE_MPLS : PLANE_SRV6, PROTECT_LINK);

		for (int to = 1; to < NODES; to++)
			assert_int_equal(!repair_for(repairs, 'a' + to, false),
					 network.routed.of[0][to] == FAR);
		array_for_each(struct repair, repair, repairs)
			with_segments += check_link_repair(network, repair);
		graph_free(network.graph);
	}
	assert_true(with_segments > 100);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_spf_has_every_equal_path_and_crosses_no_overloaded_node),
		cmocka_unit_test(test_node_segments_are_used_where_they_suffice),
		cmocka_unit_test(test_only_mpls_needs_a_node_segment_before_an_adjacency),
		cmocka_unit_test(test_a_path_that_cannot_be_had_says_why),
		cmocka_unit_test(test_ti_lfa_in_a_ring),
		cmocka_unit_test(test_ti_lfa_with_equal_paths_and_with_none),
		cmocka_unit_test(test_ti_lfa_keeps_out_of_a_shared_risk),
		cmocka_unit_test(test_microloops_are_avoided_after_a_link_has_gone),
		cmocka_unit_test(test_every_list_is_a_best_path_in_the_fewest_segments),
		cmocka_unit_test(test_every_repair_takes_the_post_convergence_path),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
