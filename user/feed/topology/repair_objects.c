// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A repair set as routes, labels and SIDs, whose next hops have `backup` and `repair`. */
#include "base/collections.h"
#include "command/build.h"
#include "command/values.h"
#include "feed/topology/repair_set.h"
#include "model/label.h"
#include "model/mpls.h"
#include "model/sid.h"
#include "wire.h"

enum {
	CSID_BITS = 16 /* unless a locator says */
};

struct hop {
	uint32_t arc;
	const struct repair *along; /* NULL for plain forwarding */
	bool backup;
};

/* The next hops to one node, or over one adjacency. */
struct hops {
	unsigned int count;
	struct hop hops[MAX_MEMBERS];
};

DEFINE_HASH_KEY(prefix, struct prefix)

static void add_primary(struct hops *hops, uint32_t arc, const struct repair *along)
{
	if (hops->count < MAX_MEMBERS - 1)
		hops->hops[hops->count++] = (struct hop){ arc, along, false };
}

static void add_backup(const struct graph *graph, struct hops *hops, const struct repair *repair)
{
	uint32_t arc = repair->solution.first_arc;

	if (!repair->solution.steps || !*graph->arcs[arc].dev)
		return;
	for (unsigned int i = 0; i < hops->count; i++)
		if (hops->hops[i].backup || hops->hops[i].arc == arc)
			return;
	hops->hops[hops->count++] = (struct hop){ arc, repair, true };
}

static bool has_prefix_sid(const struct vertex *vertex)
{
	return vertex->sids.label & LABEL_INDEX && vertex->prefixes->len;
}

/*
 * RFC 9855 §7.1: the label of the destination, `owner`, is read by the node where the repair ends,
 * so an index is in that node's SRGB. Only a Prefix-SID has `php`; a label gets implicit null.
 */
static void set_reader(struct nexthop *nexthop, enum kind kind, const struct graph *graph,
		       const struct hop *hop, uint32_t owner)
{
	uint32_t reader = hop->along ? hop->along->solution.release : graph->arcs[hop->arc].to;
	const struct vertex *vertex = &graph->vertices[owner];
	const GArray *srgb = graph->vertices[reader].srgb;
	bool php = reader == owner && vertex->php && has_prefix_sid(vertex);

	if (php && kind == KIND_PREFIX_SID)
		nexthop->php = true;
	else if (php)
		labels_add(&nexthop->stack, LABEL_IMPLICIT_NULL);
	else if (vertex->sids.label & LABEL_INDEX)
		array_for_each(struct label_range, range, srgb)
			*(struct label_range *)list_add(&nexthop->srgb) = *range;
}

static void set_repair(struct nexthop *nexthop, const struct repair_set *set,
		       const struct repair *repair)
{
	g_autoptr(GArray) segments = repair_set_compressed(set, repair);

	array_for_each(struct segment, segment, segments)
		*(struct segment *)list_add(&nexthop->repair) = *segment;
}

/* An object that lacks only its next hops. */
struct draft {
	struct object *object;
	GArray **nexthops;
	char *key;	/* in the RIB; `feed show` calls it that if it cannot be completed */
	uint32_t owner; /* the vertex whose label it keeps, or NOWHERE */
};

static void leave_out(struct rib *rib, struct draft draft, const char *why)
{
	rib_leave_out(rib, draft.key, draft.key, why);
	object_free(draft.object);
	g_free(draft.key);
}

static void put(const struct repair_set *set, struct rib *rib, const struct hops *hops,
		struct draft draft)
{
	for (const struct hop *hop = hops->hops; hop < hops->hops + hops->count; hop++) {
		const struct arc *arc = &set->graph->arcs[hop->arc];
		struct nexthop *nexthop;

		if (!*arc->dev) {
			g_autofree char *why =
				g_strdup_printf("link %s has no next hop: give it 'via' and 'dev'",
						g_quark_to_string(arc->link));

			leave_out(rib, draft, why);
			return;
		}
		nexthop = nexthops_add(draft.nexthops, &arc->via, arc->dev);
		nexthop->backup = hop->backup;
		if (hop->along)
			set_repair(nexthop, set, hop->along);
		if (draft.owner != NOWHERE)
			set_reader(nexthop, draft.object->kind, set->graph, hop, draft.owner);
	}
	rib_put(rib, draft.key, draft.object);
	g_free(draft.key);
}

/* A prefix that several nodes have is left alone: a repair to one may turn back to another. */
static GHashTable *find_shared(const struct graph *graph)
{
	g_autoptr(GHashTable) seen = g_hash_table_new(prefix_hash, prefix_equal);
	GHashTable *shared = g_hash_table_new(prefix_hash, prefix_equal);

	for (uint32_t i = 0; i < graph->vertex_count; i++) {
		struct vertex *vertex = &graph->vertices[i];

		if (vertex->sids.locator.addr.family &&
		    !g_hash_table_add(seen, &vertex->sids.locator))
			g_hash_table_add(shared, &vertex->sids.locator);
		array_for_each(struct prefix, prefix, vertex->prefixes)
			if (!g_hash_table_add(seen, prefix))
				g_hash_table_add(shared, prefix);
	}
	return shared;
}

/* One pass over the destinations of a repair set. */
struct pass {
	const struct repair_set *set;
	struct rib *rib;
	GHashTable *shared;
	bool has_srv6; /* which then serves the nodes that have neither a SID nor a label */
};

static void put_route(const struct pass *to, const struct hops *hops, const struct prefix *prefix)
{
	struct route *route = object_begin(KIND_ROUTE);
	struct draft draft = { &route->object, &route->target.nexthops,
			       g_strconcat("route add ", prefix_text(prefix).s, NULL), NOWHERE };

	route->prefix = *prefix;
	if (g_hash_table_contains(to->shared, prefix))
		leave_out(to->rib, draft, "more than one node has the prefix");
	else
		put(to->set, to->rib, hops, draft);
}

/* A Prefix-SID steers its prefix, and so is not for one that several nodes have. */
static bool gets_prefix_sid(const struct pass *to, const struct vertex *vertex)
{
	return has_prefix_sid(vertex) && !g_hash_table_contains(to->shared, vertex->prefixes->data);
}

static struct draft draft_prefix_sid(const struct graph *graph, uint32_t owner)
{
	const struct vertex *vertex = &graph->vertices[owner];
	struct prefix_sid *sid = object_begin(KIND_PREFIX_SID);

	sid->prefix = g_array_index(vertex->prefixes, struct prefix, 0);
	sid->algorithm = graph->algorithm;
	sid->index = vertex->sids.label & LABEL_VALUE;
	return (struct draft){ &sid->object, &sid->nexthops,
			       g_strdup_printf("prefix-sid add %s algorithm %u index %u",
					       prefix_text(&sid->prefix).s, sid->algorithm,
					       sid->index),
			       owner };
}

static struct draft draft_swap(const struct graph *graph, uint32_t owner)
{
	struct label *label = object_begin(KIND_LABEL);
	g_autoptr(GString) text = g_string_new(NULL);

	label->label = graph->vertices[owner].sids.label;
	*(label_t *)list_add(&label->swap) = label->label;
	label_value.print(NULL, &label->label, text);
	return (struct draft){ &label->object, &label->target.nexthops,
			       g_strdup_printf("label add %s swap %s", text->str, text->str),
			       owner };
}

static void put_destination(const struct pass *to, const struct hops *hops, uint32_t owner)
{
	const struct repair_set *set = to->set;
	const struct vertex *vertex = &set->graph->vertices[owner];
	const struct node_sids *sids = &vertex->sids;
	struct prefix host = prefix_of(&sids->sid, 128);
	bool labels = sids->label ? !sids->sid.family : !to->has_srv6;

	if (set->plane == PLANE_MPLS && sids->label)
		put(set, to->rib, hops,
		    gets_prefix_sid(to, vertex) ? draft_prefix_sid(set->graph, owner) :
						  draft_swap(set->graph, owner));
	if (set->plane == PLANE_SRV6 && (sids->locator.addr.family || sids->sid.family))
		put_route(to, hops, sids->locator.addr.family ? &sids->locator : &host);
	if (!set->graph->algorithm && labels == (set->plane == PLANE_MPLS))
		for (unsigned int i = gets_prefix_sid(to, vertex); i < vertex->prefixes->len; i++)
			put_route(to, hops, &g_array_index(vertex->prefixes, struct prefix, i));
}

/* While a destination has a detour, that takes the place of its primaries. */
static void collect(const struct graph *graph, const GSList *repairs, const struct repair *detour,
		    struct hops *hops)
{
	hops->count = 0;
	if (detour)
		add_primary(hops, detour->solution.first_arc, detour);
	for (const GSList *item = repairs; item && !detour; item = item->next)
		add_primary(hops, ((struct repair *)item->data)->primary, NULL);
	for (const GSList *item = repairs; item; item = item->next)
		add_backup(graph, hops, item->data);
}

void repair_set_put_destinations(const struct repair_set *set, struct rib *rib)
{
	const struct graph *graph = set->graph;
	g_autofree GSList **repairs = g_new0(GSList *, graph->vertex_count);
	g_autofree struct repair **detours = g_new0(struct repair *, graph->vertex_count);
	g_autoptr(GHashTable) shared = find_shared(graph);
	struct pass to = { set, rib, shared, repair_set_is_needed(graph, PLANE_SRV6) };
	struct hops hops;

	array_for_each(struct repair, repair, set->repairs)
		if (!repair->adjacency)
			repairs[repair->destination] =
				g_slist_append(repairs[repair->destination], repair);
	array_for_each(struct repair, detour, set->detours)
		if (detour->solution.steps)
			detours[detour->destination] = detour;
	for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
		collect(graph, repairs[vertex], detours[vertex], &hops);
		if (hops.count)
			put_destination(&to, &hops, vertex);
		g_slist_free(repairs[vertex]);
	}
}

static const struct sid *covering_sid(const struct model *model, const struct addr *sid)
{
	for (unsigned int length = 120; length; length -= 8) {
		struct prefix prefix = prefix_of(sid, length);
		const struct object *found = model_find(model, KIND_SID, prefix_text(&prefix).s);

		if (found && found->origin != g_intern_static_string(TOPOLOGY_ORIGIN))
			return (const struct sid *)found;
	}
	return NULL;
}

static struct draft draft_end_x(const struct prefix *prefix, bool micro)
{
	struct sid *sid = object_begin(KIND_SID);

	sid->prefix = *prefix;
	sid->behavior = BEHAVIOR_END_X;
	sid->flavors = FLAVOR_USD | (micro ? FLAVOR_NEXT_CSID : 0);
	return (struct draft){ &sid->object, &sid->target.nexthops,
			       g_strdup_printf("sid add %s %s flavors usd",
					       micro ? prefix_text(prefix).s :
						       addr_text(&prefix->addr).s,
					       micro ? "uA" : "End.X"),
			       NOWHERE };
}

/*
 * Under a uN the SID is a uA, one CSID longer, so that a container can go on after it. Any other
 * SID that covers it already serves the adjacency, and a longer prefix must not hide that one.
 */
static void put_end_x(const struct repair_set *set, struct rib *rib, const struct hops *hops,
		      const struct addr *sid)
{
	const struct sid *node = covering_sid(set->model, sid);
	const struct locator *locator = (void *)model_covering(set->model, KIND_LOCATOR, sid);
	unsigned int bits = locator ? locator_function_bits(locator) : CSID_BITS;
	struct prefix own = prefix_of(sid, node ? MIN(128U, node->prefix.len + bits) : 128);

	if (!node || (node->behavior == BEHAVIOR_END && node->flavors & FLAVOR_NEXT_CSID &&
		      addr_equal(&own.addr, sid)))
		put(set, rib, hops, draft_end_x(&own, node));
	else
		leave_out(rib,
			  (struct draft){
				  .key = g_strdup_printf("sid add %s End.X", addr_text(sid).s) },
			  "another SID's prefix covers it");
}

static struct draft draft_adj_sid(uint32_t value)
{
	struct label *label = object_begin(KIND_ADJ_SID);

	label->label = label_of(value);
	return (struct draft){ &label->object, &label->target.nexthops,
			       g_strdup_printf("adj-sid add %u", value), NOWHERE };
}

void repair_set_put_adjacencies(const struct repair_set *set, struct rib *rib)
{
	array_for_each(struct repair, repair, set->repairs) {
		const struct arc *arc = &set->graph->arcs[repair->primary];
		struct hops hops;

		if (!repair->adjacency)
			continue;
		hops.count = 0;
		add_primary(&hops, repair->primary, NULL);
		add_backup(set->graph, &hops, repair);
		if (set->plane == PLANE_MPLS)
			put(set, rib, &hops, draft_adj_sid(arc->label));
		else
			put_end_x(set, rib, &hops, &arc->sid);
	}
}
