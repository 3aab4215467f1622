// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The commands that look at the topology: path compute, and topology show. */
#include "dataplane/sr/topology.h"

#include "base/collections.h"
#include "base/error.h"
#include "command/constraints.h"
#include "daemon/config.h"
#include "daemon/describe.h"
#include "daemon/drawing.h"
#include "daemon/request.h"
#include "dataplane/report.h"
#include "dataplane/sr/policy.h"
#include "path/compute.h"

static bool are_nodes(const struct graph *graph, const void *names, size_t count, GError **error)
{
	for (const GQuark *name = names; count--; name++)
		if (graph_find(graph, *name) == NOWHERE)
			return refuse(error, "there is no node %s", g_quark_to_string(*name));
	return true;
}

/* Every name is checked, since a misspelt exclusion would silently exclude nothing. */
static bool check_names(const struct graph *graph, const struct arguments *arguments,
			GError **error)
{
	const GArray *nodes = arguments->constraints.exclude_nodes;
	const GArray *links = arguments->constraints.exclude_links;

	if (!arguments->from && graph->self == NOWHERE)
		return refuse(error, "no node is marked 'self': give 'from NODE'");
	return are_nodes(graph, &arguments->from, arguments->from != 0, error) &&
	       are_nodes(graph, &arguments->to, 1, error) &&
	       are_nodes(graph, nodes->data, nodes->len, error) &&
	       are_nodes(graph, links->data, (size_t)2 * links->len, error);
}

static void describe_steps(const struct graph *graph, enum plane plane, uint32_t from,
			   const GArray *steps, json_t *result)
{
	g_autoptr(GArray) segments = steps_encode(graph, plane, from, steps);
	json_t *list = json_array(), *rows = json_array();

	for (unsigned int i = 0; i < steps->len; i++) {
		const struct step *step = &g_array_index(steps, struct step, i);
		json_t *segment =
			segment_value.json(NULL, &g_array_index(segments, struct segment, i));
		bool node = step->arc == NOWHERE;

		json_array_append_new(list, segment);
		json_array_append_new(
			rows, json_pack("{sO ss ss ss?}", "segment", segment, "type",
					node ? "node" : "adjacency", "node",
					graph_name(graph, step->vertex), "next",
					node ? NULL : graph_name(graph, step_end(graph, step))));
	}
	json_object_set_new(result, plane == PLANE_MPLS ? "labels" : "segments", list);
	json_object_set_new(result, "steps", rows);
}

static json_t *describe_links(const struct graph *graph, uint32_t from, const GArray *steps)
{
	g_autoptr(GArray) arcs = steps_trace(graph, from, steps);
	json_t *rows = json_array();

	array_for_each(uint32_t, index, arcs) {
		const struct arc *arc = &graph->arcs[*index];

		json_array_append_new(
			rows,
			json_pack("{ss ss so* si si so?}", "from", graph_name(graph, arc->from),
				  "to", graph_name(graph, arc->to), "id",
				  arc->id ? json_integer(arc->id) : NULL, "metric",
				  (int)arc->metric, "te_metric", (int)arc->te_metric, "delay",
				  arc->delay ? json_integer(arc->delay) : NULL));
	}
	return rows;
}

json_t *handle_path_compute(struct request *request, GError **error)
{
	const struct arguments *arguments = &request->command.arguments;
	const struct constraints *constraints = &arguments->constraints;
	const struct graph *graph = topology_graph(constraints->algorithm, error);
	struct solution solution;
	uint32_t from, to;
	json_t *result;

	if (!graph || !check_names(graph, arguments, error))
		return NULL;
	from = arguments->from ? graph_find(graph, arguments->from) : graph->self;
	to = graph_find(graph, arguments->to);
	solution = path_compute(graph, from, to, constraints, error);
	if (!solution.steps)
		return NULL;
	result = json_pack("{ss ss ss sI}", "from", graph_name(graph, from), "to",
			   graph_name(graph, to), "metric", metric_choice(constraints->metric).name,
			   "cost", (json_int_t)solution.cost);
	describe_steps(graph, plane_towards(graph, to, constraints->plane), from, solution.steps,
		       result);
	json_object_set_new(result, "links", describe_links(graph, from, solution.steps));
	g_array_unref(solution.steps);
	return result;
}

static void mark_list(const struct graph *graph, const struct segment_list *list, bool *marked)
{
	g_autoptr(GArray) segments = g_array_new(false, false, sizeof(struct segment));
	g_autoptr(GArray) steps = NULL;
	g_autoptr(GArray) arcs = NULL;

	array_for_each(struct addr, sid, list->segments)
		g_array_append_vals(segments, &(struct segment){ .sid = *sid }, 1);
	array_for_each(label_t, label, list->labels)
		g_array_append_vals(segments, &(struct segment){ .label = *label }, 1);
	steps = steps_decode(graph, graph->self, segments);
	arcs = steps_trace(graph, graph->self, steps);
	array_for_each(uint32_t, arc, arcs)
		marked[*arc] = true;
}

/* Every algorithm's graph has the same arcs in the same places. */
static void mark_path(const struct path *path, bool *marked)
{
	const struct graph *graph = topology_graph(path->constraints.algorithm, NULL);
	g_autoptr(GArray) lists = report_lists(path);

	array_for_each(struct list_report, list, lists) {
		if (!list->invalid)
			mark_list(graph, list->list, marked);
		g_free(list->invalid);
	}
}

static bool mark_policy(const struct graph *graph, struct request *request, bool *marked,
			GError **error)
{
	const char *name = request->command.arguments.name;
	const struct object *policy = model_find_named(config_model(), KIND_POLICY, name);
	g_autoptr(GPtrArray) paths = NULL;

	if (!policy)
		return refuse(error, "there is no policy %s", name);
	if (graph->self == NOWHERE)
		return refuse(error, "no node is marked 'self', where the policy's path begins");
	paths = report_paths((const struct policy *)policy);
	for (unsigned int i = 0; i < paths->len; i++) {
		g_autofree char *inactive = report_inactive(paths->pdata[i]);

		if (!inactive) {
			mark_path(paths->pdata[i], marked);
			return true;
		}
	}
	json_array_append_new(request->warnings, json_sprintf("policy %s has no valid path", name));
	return true;
}

json_t *handle_topology_show(struct request *request, GError **error)
{
	const struct arguments *arguments = &request->command.arguments;
	const struct graph *graph = topology_graph(0, NULL);
	g_autofree bool *marked = g_new0(bool, graph->arc_count + 1);
	json_t *links, *link;
	size_t index;

	if (arguments->name && !mark_policy(graph, request, marked, error))
		return NULL;
	if (arguments->dot)
		return json_pack("{so}", "dot", drawing_lines(graph, marked));
	links = describe_all(KIND_LINK, NULL); /* in the graph's order */
	json_array_foreach(links, index, link)
		if (arguments->name)
			json_object_set_new(
				link, "on_path",
				json_boolean(marked[2 * index] || marked[2 * index + 1]));
	return json_pack("{so so}", "nodes", describe_all(KIND_NODE, NULL), "links", links);
}
