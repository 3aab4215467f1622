// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/topology/repair_set.h"

#include "base/collections.h"
#include "command/constraints.h"
#include "model/compress.h"

/* A network with no segments at all still has its loop-free alternates. */
bool repair_set_is_needed(const struct graph *graph, enum plane plane)
{
	bool sids = false, labels = false;

	for (uint32_t i = 0; i < graph->vertex_count; i++) {
		sids = sids || graph->vertices[i].sids.sid.family;
		labels = labels || graph->vertices[i].sids.label;
	}
	return plane == PLANE_MPLS ? labels : sids || !labels;
}

struct repair_set *repair_set_new(const struct model *model, const struct graph *graph,
				  enum plane plane, enum protection wanted)
{
	struct repair_set *set = g_new0(struct repair_set, 1);

	set->model = model;
	set->graph = graph;
	set->plane = plane;
	set->repairs = repairs_ti_lfa(graph, plane, wanted);
	set->detours = repairs_microloop(graph, plane);
	return set;
}

void repair_set_free(struct repair_set *set)
{
	g_array_unref(set->repairs);
	g_array_unref(set->detours);
	g_free(set);
}

GArray *repair_set_segments(const struct repair_set *set, const struct repair *repair)
{
	return steps_encode(set->graph, set->plane, set->graph->arcs[repair->solution.first_arc].to,
			    repair->solution.steps);
}

/*
 * Nobody has asked for this list to be compressed, and a mistake would show only once a link fails.
 * So every SID must have a stated `structure`: that it looks like one of ours is not enough.
 */
GArray *repair_set_compressed(const struct repair_set *set, const struct repair *repair)
{
	GArray *segments = repair_set_segments(set, repair);
	g_autoptr(GArray) sids = NULL;
	g_autoptr(GArray) containers = NULL;

	if (set->plane != PLANE_SRV6 || segments->len < 2)
		return segments;
	sids = g_array_new(false, false, sizeof(struct addr));
	array_for_each(struct segment, segment, segments) {
		if (!model_covering(set->model, KIND_STRUCTURE, &segment->sid))
			return segments;
		g_array_append_val(sids, segment->sid);
	}
	containers = compress(set->model, sids, false, NULL);
	if (!containers)
		return segments;
	g_array_set_size(segments, 0);
	array_for_each(struct addr, sid, containers)
		g_array_append_vals(segments, &(struct segment){ .given = true, .sid = *sid }, 1);
	return segments;
}

static json_t *link_json(const struct graph *graph, uint32_t arc)
{
	return json_string(g_quark_to_string(graph->arcs[arc].link));
}

static void describe_solution(const struct repair_set *set, const struct repair *repair,
			      const char *link, json_t *row)
{
	g_autoptr(GArray) segments = repair_set_segments(set, repair);

	json_object_set_new(row, link, link_json(set->graph, repair->solution.first_arc));
	json_object_set_new(row, "cost", json_integer((json_int_t)repair->solution.cost));
	array_for_each(struct segment, segment, segments)
		json_array_append_new(json_object_get(row, "segments"),
				      segment_value.json(NULL, segment));
}

void repair_set_describe(const struct repair_set *set, bool detours, json_t *rows)
{
	const struct graph *graph = set->graph;
	const GArray *repairs = detours ? set->detours : set->repairs;

	array_for_each(struct repair, repair, repairs) {
		json_t *row =
			json_pack("{ss si ss sn s[] sn ss?}", "destination",
				  graph_name(graph, repair->destination), "algorithm",
				  (int)graph->algorithm, "dataplane", plane_choice(set->plane).name,
				  "link", "segments", "cost", "reason", repair->why_not);

		if (!detours)
			json_object_update_new(
				row, json_pack("{ss so ss ss?}", "type",
					       repair->adjacency ? "adjacency" : "node", "link",
					       link_json(graph, repair->primary), "protection",
					       protection_choice(repair->protection).name, "backup",
					       repair->ecmp ? "ecmp" : NULL));
		if (repair->solution.steps)
			describe_solution(set, repair, detours ? "link" : "backup", row);
		json_array_append_new(rows, row);
	}
}
