// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Repairs and detours as lines of the language: next hops, with `backup` and `repair`. */
#include "base/collections.h"
#include "base/words.h"
#include "command/values.h"
#include "feed/topology/repair_set.h"
#include "model/mpls.h"
#include "model/sid.h"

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
	bool bare_label; /* they are those of a `label`, which has no word `php` */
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

static void print_repair(const struct repair_set *set, const struct repair *repair, GString *line)
{
	g_autoptr(GArray) segments = repair_set_compressed(set, repair);

	for (unsigned int i = 0; i < segments->len; i++)
		segment_value.print(NULL, &g_array_index(segments, struct segment, i),
				    g_string_append(line, i ? "," : " repair "));
}

static bool has_prefix_sid(const struct vertex *vertex)
{
	return vertex->sids.label & LABEL_INDEX && vertex->prefixes->len;
}

/* RFC 9855 §7.1: the owner's label is read where the repair ends. */
static void print_reader(const struct graph *graph, const struct hop *hop, uint32_t owner,
			 bool bare_label, GString *line)
{
	uint32_t reader = hop->along ? hop->along->solution.release : graph->arcs[hop->arc].to;
	const GArray *srgb = graph->vertices[reader].srgb;

	if (reader == owner && graph->vertices[owner].php &&
	    has_prefix_sid(&graph->vertices[owner])) {
		g_string_append(line, bare_label ? " stack implicit-null" : " php");
		return;
	}
	for (unsigned int i = 0; graph->vertices[owner].sids.label & LABEL_INDEX && i < srgb->len;
	     i++)
		range_value.print(NULL, &g_array_index(srgb, struct label_range, i),
				  g_string_append(line, i ? "," : " srgb "));
}

/* Offers the line that `head` begins, and frees that. `owner` is whose label it keeps, if any's. */
static void offer(const struct repair_set *set, struct rib *rib, const struct hops *hops,
		  uint32_t owner, char *head)
{
	g_autofree char *key = head;
	g_autoptr(GString) line = g_string_new(head);

	for (const struct hop *hop = hops->hops; hop < hops->hops + hops->count; hop++) {
		const struct arc *arc = &set->graph->arcs[hop->arc];

		if (!*arc->dev) {
			g_string_printf(line, "link %s has no next hop: give it 'via' and 'dev'",
					g_quark_to_string(arc->link));
			rib_leave_out(rib, key, key, line->str);
			return;
		}
		g_string_append_printf(line, " via %s dev", addr_text(&arc->via).s);
		words_append(line, arc->dev);
		if (hop->backup)
			g_string_append(line, " backup");
		if (hop->along)
			print_repair(set, hop->along, line);
		if (owner != NOWHERE)
			print_reader(set->graph, hop, owner, hops->bare_label, line);
	}
	rib_put(rib, key, line->str);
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

struct offering {
	const struct repair_set *set;
	struct rib *rib;
	GHashTable *shared;
	bool has_srv6; /* which then serves the nodes that have neither a SID nor a label */
};

static void offer_route(const struct offering *to, const struct hops *hops,
			const struct prefix *prefix)
{
	char *head = g_strconcat("route add ", prefix_text(prefix).s, NULL);

	if (!g_hash_table_contains(to->shared, prefix)) {
		offer(to->set, to->rib, hops, NOWHERE, head);
		return;
	}
	rib_leave_out(to->rib, head, head, "more than one node has the prefix");
	g_free(head);
}

/* A Prefix-SID steers its prefix, and so is not for one that several nodes have. */
static bool gets_prefix_sid(const struct offering *to, const struct vertex *vertex)
{
	return has_prefix_sid(vertex) && !g_hash_table_contains(to->shared, vertex->prefixes->data);
}

static void offer_label(const struct offering *to, struct hops *hops, uint32_t owner)
{
	const struct graph *graph = to->set->graph;
	const struct vertex *vertex = &graph->vertices[owner];
	g_autoptr(GString) label = g_string_new(NULL);

	label_value.print(NULL, &vertex->sids.label, label);
	hops->bare_label = !gets_prefix_sid(to, vertex);
	offer(to->set, to->rib, hops, owner,
	      !hops->bare_label ?
		      g_strdup_printf("prefix-sid add %s algorithm %u index %u",
				      prefix_text((void *)vertex->prefixes->data).s,
				      graph->algorithm, vertex->sids.label & LABEL_VALUE) :
		      g_strdup_printf("label add %s swap %s", label->str, label->str));
}

static void offer_destination(const struct offering *to, struct hops *hops, uint32_t owner)
{
	const struct repair_set *set = to->set;
	const struct vertex *vertex = &set->graph->vertices[owner];
	const struct node_sids *sids = &vertex->sids;
	struct prefix host = prefix_of(&sids->sid, 128);
	bool labels = sids->label ? !sids->sid.family : !to->has_srv6;

	if (set->plane == PLANE_MPLS && sids->label)
		offer_label(to, hops, owner);
	if (set->plane == PLANE_SRV6 && (sids->locator.addr.family || sids->sid.family))
		offer_route(to, hops, sids->locator.addr.family ? &sids->locator : &host);
	if (!set->graph->algorithm && labels == (set->plane == PLANE_MPLS))
		for (unsigned int i = gets_prefix_sid(to, vertex); i < vertex->prefixes->len; i++)
			offer_route(to, hops, &g_array_index(vertex->prefixes, struct prefix, i));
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

void repair_set_offer_destinations(const struct repair_set *set, struct rib *rib)
{
	const struct graph *graph = set->graph;
	g_autofree GSList **repairs = g_new0(GSList *, graph->vertex_count);
	g_autofree struct repair **detours = g_new0(struct repair *, graph->vertex_count);
	g_autoptr(GHashTable) shared = find_shared(graph);
	struct offering to = { set, rib, shared, repair_set_is_needed(graph, PLANE_SRV6) };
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
			offer_destination(&to, &hops, vertex);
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

/*
 * Under a uN it is a uA, with one CSID more, so that a container can go on after it. Any other SID
 * that covers it is the adjacency's own, which this one must not hide: then NULL.
 */
static char *end_x_head(const struct model *model, const struct addr *sid)
{
	const struct sid *node = covering_sid(model, sid);
	const struct locator *locator = (void *)model_covering(model, KIND_LOCATOR, sid);
	unsigned int bits = locator ? locator_function_bits(locator) : CSID_BITS;
	struct prefix own;

	if (!node)
		return g_strdup_printf("sid add %s End.X flavors usd", addr_text(sid).s);
	if (node->behavior != BEHAVIOR_END || !(node->flavors & FLAVOR_NEXT_CSID))
		return NULL;
	own = prefix_of(sid, MIN(128U, node->prefix.len + bits));
	if (!addr_equal(&own.addr, sid))
		return NULL;
	return g_strdup_printf("sid add %s uA flavors usd", prefix_text(&own).s);
}

void repair_set_offer_adjacencies(const struct repair_set *set, struct rib *rib)
{
	array_for_each(struct repair, repair, set->repairs) {
		const struct arc *arc = &set->graph->arcs[repair->primary];
		struct hops hops;
		char *head;

		if (!repair->adjacency)
			continue;
		hops.count = 0;
		add_primary(&hops, repair->primary, NULL);
		add_backup(set->graph, &hops, repair);
		head = set->plane == PLANE_MPLS ? g_strdup_printf("adj-sid add %u", arc->label) :
						  end_x_head(set->model, &arc->sid);
		if (head) {
			offer(set, rib, &hops, NOWHERE, head);
			continue;
		}
		head = g_strdup_printf("sid add %s End.X", addr_text(&arc->sid).s);
		rib_leave_out(rib, head, head, "another SID's prefix covers it");
		g_free(head);
	}
}
