// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/graph.h"

#include "base/collections.h"
#include "model/label.h"
#include "model/mpls.h"

uint32_t graph_find(const struct graph *graph, GQuark name)
{
	return GPOINTER_TO_UINT(g_hash_table_lookup(graph->by_name, GUINT_TO_POINTER(name))) - 1;
}

const char *graph_name(const struct graph *graph, uint32_t vertex)
{
	return g_quark_to_string(graph->vertices[vertex].name);
}

static bool is_excluded(GQuark from, GQuark to, const struct constraints *constraints)
{
	for (unsigned int i = 0; i < set_size(constraints->exclude_links); i++) {
		const GQuark *ends =
			g_array_index(constraints->exclude_links, struct node_pair, i).ends;

		if ((ends[0] == from && ends[1] == to) || (ends[0] == to && ends[1] == from))
			return true;
	}
	return set_has(constraints->exclude_nodes, from) || set_has(constraints->exclude_nodes, to);
}

static bool affinities_suit(const GArray *affinities, const struct constraints *constraints)
{
	return !sets_share(constraints->exclude_any, affinities) &&
	       (!set_size(constraints->include_any) ||
		sets_share(constraints->include_any, affinities)) &&
	       sets_share(constraints->include_all, affinities) ==
		       set_size(constraints->include_all);
}

bool arc_meets_outsider(const struct graph *graph, const struct arc *arc)
{
	return graph->vertices[arc->from].outsider || graph->vertices[arc->to].outsider;
}

uint32_t arc_cost(const struct graph *graph, const struct arc *arc,
		  const struct constraints *constraints)
{
	const uint32_t costs[] = { [METRIC_IGP] = arc->metric,
				   [METRIC_TE] = arc->te_metric,
				   [METRIC_DELAY] = arc->delay };

	if (!arc->metric || sets_share(constraints->exclude_srlgs, arc->srlgs) ||
	    !affinities_suit(arc->affinities, constraints) ||
	    is_excluded(graph->vertices[arc->from].name, graph->vertices[arc->to].name,
			constraints))
		return 0;
	return costs[constraints->metric];
}

uint32_t graph_add_vertex(struct graph *graph, struct vertex vertex)
{
	g_array_ref(vertex.srgb);
	g_array_ref(vertex.prefixes);
	graph->vertices[graph->vertex_count++] = vertex;
	g_hash_table_insert(graph->by_name, GUINT_TO_POINTER(vertex.name),
			    GUINT_TO_POINTER(graph->vertex_count));
	return graph->vertex_count - 1;
}

void graph_add_arc(struct graph *graph, const struct arc *arc)
{
	g_array_ref(arc->affinities);
	g_array_ref(arc->srlgs);
	graph->arcs[graph->arc_count++] = *arc;
}

static void add_node(struct graph *graph, const struct topology_node *node, GArray *own_srgb)
{
	const struct node_sids *sids = node_sids(node, graph->algorithm);

	if (node->self)
		graph->self = graph->vertex_count;
	graph_add_vertex(graph,
			 (struct vertex){
				 .name = node->name,
				 .sids = sids ? *sids : (struct node_sids){},
				 .outsider = !sids,
				 .php = node->php,
				 .overload = node->overload,
				 .long_overloaded = node->overload,
				 .srgb = node->srgb->len || !own_srgb->len ? node->srgb : own_srgb,
				 .prefixes = node->prefixes,
			 });
}

static uint32_t from_end(const GArray *values, unsigned int end)
{
	return values->len ? g_array_index(values, uint32_t, MIN(end, values->len - 1)) : 0;
}

/* A link, and the vertices at its ends. */
struct joint {
	uint32_t ends[2], id;
	const struct topology_link *link;
};

static int joint_compare(const void *first, const void *second)
{
	const struct joint *a = first, *b = second;

	if (a->ends[0] != b->ends[0])
		return a->ends[0] < b->ends[0] ? -1 : 1;
	if (a->ends[1] != b->ends[1])
		return a->ends[1] < b->ends[1] ? -1 : 1;
	return (a->id > b->id) - (a->id < b->id);
}

/* Sorting by name would take as long as all the rest of making the graph. */
static GArray *sorted_joints(const struct graph *graph, GHashTable *links)
{
	GArray *joints = g_array_new(false, false, sizeof(struct joint));

	hash_for_each(struct topology_link, link, links) {
		struct joint joint = { .id = link->id, .link = link };

		for (unsigned int end = 0; end < 2; end++)
			joint.ends[end] = graph_find(graph, link->ends[end]);
		g_array_append_val(joints, joint);
	}
	g_array_sort(joints, joint_compare);
	return joints;
}

static GArray *affinities_from(const struct topology_link *link, unsigned int end)
{
	GArray *affinities;

	if (!link->one_way_affinities[end]->len)
		return g_array_ref(link->affinities);
	affinities = g_array_copy(link->one_way_affinities[end]);
	return g_array_append_vals(affinities, link->affinities->data, link->affinities->len);
}

/* The caller owns its affinities. */
static struct arc arc_of(const struct graph *graph, const struct joint *joint, unsigned int end)
{
	const struct topology_link *link = joint->link;
	struct arc arc = {
		.from = joint->ends[end],
		.to = joint->ends[!end],
		.id = link->id,
		.metric = from_end(link->metric, end),
		.te_metric = from_end(link->te_metric, end),
		.delay = from_end(link->delay, end),
		.affinities = affinities_from(link, end),
		.srlgs = link->srlgs,
		.via = link->via,
	};

	if (link->sids->len)
		arc.sid = g_array_index(link->sids, struct addr, end);
	label_resolve(from_end(link->labels, end), graph->vertices[arc.from].srgb, &arc.label,
		      NULL);
	memcpy(arc.dev, link->dev, sizeof(arc.dev));
	return arc;
}

/*
 * A Flexible Algorithm routes round the nodes that take no part (RFC 9350 §13). Strict SPF has the
 * paths of algorithm 0, and its packets are lost at such a node (RFC 8402 §3.1.1).
 */
static bool is_pruned(const struct graph *graph, const struct arc *arc)
{
	return graph->algorithm != ALGORITHM_STRICT_SPF && arc_meets_outsider(graph, arc);
}

static void add_link(struct graph *graph, const struct joint *joint, enum link_state state,
		     const struct constraints *definition)
{
	GQuark name = g_quark_from_string(joint->link->object.name);

	for (unsigned int end = 0; end < 2; end++) {
		struct arc arc = arc_of(graph, joint, end);
		bool used = !joint->link->down && state != LINK_DOWN && !is_pruned(graph, &arc);

		arc.link = name;
		arc.former = arc.metric = used ? arc_cost(graph, &arc, definition) : 0;
		/*
		 * An algorithm prunes a link that lacks its metric (RFC 9350 §13, rule 5). Only for
		 * a path's own constraints does the IGP's metric stand in.
		 */
		arc.te_metric = arc.te_metric ?: from_end(joint->link->metric, end);
		arc.dark = state == LINK_DARK;
		graph_add_arc(graph, &arc);
		g_array_unref(arc.affinities);
	}
}

/* A counting sort, from the back so that each vertex's edges stay in order. */
void graph_index_edges(struct graph *graph)
{
	g_free(graph->first_edge);
	graph->first_edge = g_new0(uint32_t, graph->vertex_count + 1);
	graph->edges = g_renew(struct edge, graph->edges, graph->arc_count + 1);
	for (uint32_t arc = 0; arc < graph->arc_count; arc++)
		graph->first_edge[graph->arcs[arc].from]++;
	for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++)
		graph->first_edge[vertex + 1] += graph->first_edge[vertex];
	for (uint32_t arc = graph->arc_count; arc-- > 0;)
		graph->edges[--graph->first_edge[graph->arcs[arc].from]] =
			(struct edge){ graph->arcs[arc].to, arc };
}

static const struct constraints *definition_of(const struct model *model, uint32_t algorithm)
{
	static const struct constraints plain;

	hash_for_each(struct flex_algorithm, defined, model_objects(model, KIND_ALGORITHM))
		if (defined->number == algorithm)
			return &defined->constraints;
	return algorithm <= ALGORITHM_STRICT_SPF ? &plain : NULL;
}

/* Vertices are in order of name, so that ties are broken alike in every run. */
struct graph *graph_new(const struct model *model, uint32_t algorithm,
			enum link_state (*state_of)(const char *dev))
{
	const struct constraints *definition = definition_of(model, algorithm);
	g_autoptr(GPtrArray) nodes = model_sorted(model, KIND_NODE);
	GHashTable *links = model_objects(model, KIND_LINK);
	g_autoptr(GArray) joints = NULL;
	struct graph *graph;

	if (!definition)
		return NULL;
	graph = g_new0(struct graph, 1);
	graph->algorithm = algorithm;
	graph->self = NOWHERE;
	graph->vertices = g_new0(struct vertex, nodes->len + 1);
	graph->arcs = g_new0(struct arc, 2 * g_hash_table_size(links) + 1);
	graph->by_name = g_hash_table_new(NULL, NULL);
	for (unsigned int i = 0; i < nodes->len; i++)
		add_node(graph, nodes->pdata[i], model_mpls(model)->srgb);
	joints = sorted_joints(graph, links);
	array_for_each(struct joint, joint, joints)
		add_link(graph, joint, *joint->link->dev ? state_of(joint->link->dev) : LINK_UP,
			 definition);
	graph_index_edges(graph);
	return graph;
}

void graph_free(struct graph *graph)
{
	if (!graph)
		return;
	for (uint32_t i = 0; i < graph->vertex_count; i++) {
		g_array_unref(graph->vertices[i].srgb);
		g_array_unref(graph->vertices[i].prefixes);
	}
	for (uint32_t i = 0; i < graph->arc_count; i++) {
		g_array_unref(graph->arcs[i].affinities);
		g_array_unref(graph->arcs[i].srlgs);
	}
	g_hash_table_unref(graph->by_name);
	g_free(graph->vertices);
	g_free(graph->arcs);
	g_free(graph->edges);
	g_free(graph->first_edge);
	g_free(graph);
}

static int match_length(const struct prefix *prefix, const struct addr *addr)
{
	return prefix->addr.family && prefix_contains(prefix, addr) ? prefix->len : -1;
}

uint32_t graph_owner(const struct graph *graph, const struct addr *addr)
{
	uint32_t owner = NOWHERE;
	int longest = -1;

	for (uint32_t i = 0; i < graph->vertex_count; i++) {
		const struct vertex *vertex = &graph->vertices[i];
		int length = match_length(&vertex->sids.locator, addr);

		if (addr_equal(&vertex->sids.sid, addr))
			return i;
		array_for_each(struct prefix, prefix, vertex->prefixes)
			length = MAX(length, match_length(prefix, addr));
		if (length > longest) {
			longest = length;
			owner = i;
		}
	}
	return owner;
}

uint32_t graph_label(const struct graph *graph, uint32_t vertex, uint32_t reader)
{
	uint32_t label;

	label_resolve(graph->vertices[vertex].sids.label, graph->vertices[reader].srgb, &label,
		      NULL);
	return label;
}

uint32_t *graph_metrics(const struct graph *graph)
{
	uint32_t *metrics = g_new0(uint32_t, graph->arc_count + 1);

	for (uint32_t i = 0; i < graph->arc_count; i++)
		metrics[i] = graph->arcs[i].metric;
	return metrics;
}
