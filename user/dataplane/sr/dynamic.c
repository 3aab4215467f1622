// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Dynamic candidate paths (RFC 9256 §5.2), computed again whenever the topology changes. */
#include "base/collections.h"
#include "base/error.h"
#include "dataplane/sr/topology.h"
#include "path/compute.h"

static void list_clear(void *list)
{
	g_array_unref(((struct segment_list *)list)->segments);
	g_array_unref(((struct segment_list *)list)->labels);
}

static void add_list(GArray *lists, const GArray *segments)
{
	struct segment_list list = { g_array_new(false, false, sizeof(struct addr)),
				     g_array_new(false, false, sizeof(label_t)), .weight = 1 };

	array_for_each(struct segment, segment, segments) {
		if (segment->label)
			g_array_append_val(list.labels, segment->label);
		else
			g_array_append_val(list.segments, segment->sid);
	}
	g_array_append_val(lists, list);
}

static bool compute(struct dynamic *dynamic, GError **error)
{
	const struct path *path = dynamic->path;
	const struct graph *graph = topology_graph(path->constraints.algorithm, error);
	g_autoptr(GArray) segments = NULL;
	g_autoptr(GArray) steps = NULL;
	uint32_t to;

	if (!graph)
		return false;
	if (graph->self == NOWHERE)
		return refuse(error, "no node is marked 'self'");
	/* The graph of algorithm 0 has the same vertices. */
	to = path->to ? graph_find(graph, path->to) :
			graph_owner(topology_graph(0, NULL), &dynamic->endpoint);
	if (to == NOWHERE && path->to)
		return refuse(error, "there is no node %s", g_quark_to_string(path->to));
	to = to != NOWHERE ? to : graph_owner(graph, &dynamic->endpoint);
	if (to == NOWHERE)
		return refuse(error, "no node has the endpoint %s",
			      addr_text(&dynamic->endpoint).s);
	steps = path_compute(graph, graph->self, to, &path->constraints, error).steps;
	if (!steps)
		return false;
	segments = steps_encode(graph, plane_towards(graph, to, path->constraints.plane),
				graph->self, steps);
	add_list(dynamic->lists, segments);
	return true;
}

const GArray *dynamic_lists(struct dynamic *dynamic, const struct path *path,
			    const struct policy *policy)
{
	g_autoptr(GError) error = NULL;

	if (path->dynamic) {
		installer_follow(TOPIC_TOPOLOGY);
		installer_follow(TOPIC_POLICIES);
	}
	if (dynamic->path == path && dynamic->generation == topology_generation() &&
	    addr_equal(&dynamic->endpoint, &policy->endpoint))
		return dynamic->lists;
	dynamic_clear(dynamic);
	if (!path->dynamic)
		return path->lists;

	*dynamic = (struct dynamic){ g_array_new(false, false, sizeof(struct segment_list)), NULL,
				     path, policy->endpoint, topology_generation() };
	g_array_set_clear_func(dynamic->lists, list_clear);
	if (!compute(dynamic, &error))
		dynamic->why_none = g_strdup(error->message);
	return dynamic->lists;
}

void dynamic_clear(struct dynamic *dynamic)
{
	g_clear_pointer(&dynamic->lists, g_array_unref);
	g_clear_pointer(&dynamic->why_none, g_free);
	dynamic->path = NULL;
}
