// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/onward.h"

#include "base/collections.h"
#include "dataplane/fib/downstream.h"
#include "dataplane/fib/feature.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/installer.h"
#include "dataplane/fib/resolver.h"
#include "dataplane/fib/table.h"
#include "dataplane/sr/label_table.h"
#include "model/compress.h"
#include "model/mpls.h"
#include "model/sid.h"
#include "model/target.h"

enum {
	SID_BITS = 128
};

/* Its children are the lookups that a packet meets in turn. All but the last find a local SID. */
struct onward {
	struct fwd_node node;
	GArray *segments, *labels; /* as they go on the wire */
	void (*changed)(void *context, bool stranded);
	void *context;
	GList in_stale; /* its `data` is set while it is in the queue */
};

/* A packet on its way through this node's SIDs. */
struct sid_walk {
	const GArray *segments;
	unsigned int taken;
	struct addr destination;
	uint32_t table;
};

static GQueue stale;

static bool next_segment(struct sid_walk *walk)
{
	if (walk->taken == walk->segments->len)
		return false;
	walk->destination = g_array_index(walk->segments, struct addr, walk->taken++);
	return true;
}

static bool next_csid(struct sid_walk *walk, const struct sid *sid, struct prefix block)
{
	const struct addr *old = &walk->destination;
	struct prefix bare = prefix_of(old, sid->prefix.len);

	if (addr_equal(&bare.addr, old))
		return next_segment(walk);
	walk->destination = csid_shifted(old, bare.len, block);
	return true;
}

/* RFC 9800 §4.2.1: the index counts down through a container of packed CSIDs. */
static bool replace_csid(struct sid_walk *walk, unsigned int csid_bits, struct prefix block)
{
	unsigned int positions = SID_BITS / csid_bits, index_bits = g_bit_storage(positions - 1);
	unsigned int index = addr_bits(&walk->destination, SID_BITS - index_bits, index_bits);
	uint64_t csid;

	if (!index && !next_segment(walk))
		return false;
	index = (index ?: positions) - 1;
	csid = addr_bits(&g_array_index(walk->segments, struct addr, walk->taken - 1),
			 index * csid_bits, csid_bits);
	if (!csid)
		return next_segment(walk);
	addr_set_bits(&block.addr, block.len, csid_bits, csid);
	addr_set_bits(&block.addr, SID_BITS - index_bits, index_bits, index);
	walk->destination = block.addr;
	return true;
}

/* The destination's SID, if that only has the next segment looked up: End, End.T or End.LBS. */
static const struct sid *waypoint_at(const struct sid_walk *walk)
{
	struct fib_result result = fib_lookup(walk->table, &walk->destination, false);
	const struct sid *sid = (const struct sid *)result.object;
	bool is_sid = sid && sid->object.kind == KIND_SID && ref_kind(result.node->ref) == REF_SID;

	fwd_release(result.node);
	if (!is_sid || behaviors[sid->behavior].payloads)
		return NULL;
	return behaviors[sid->behavior].binding == BINDS_NOTHING ||
			       behaviors[sid->behavior].binding == BINDS_TABLE ?
		       sid :
		       NULL;
}

/*
 * Does to the destination what its local SID would. Returns false if the packet leaves by its
 * present destination, or ends there.
 */
static bool advance(struct sid_walk *walk)
{
	const struct sid *sid = waypoint_at(walk);
	struct prefix own, block;

	if (!sid)
		return false;
	if (behaviors[sid->behavior].binding == BINDS_TABLE)
		walk->table = table_named(&sid->table);
	if (!(sid->flavors & FLAVORS_CSID))
		return next_segment(walk);
	own = prefix_of(&sid->prefix.addr, sid_block_bits(installed_model(), &sid->prefix.addr));
	block = sid->target_block.addr.family ? sid->target_block : own;
	return sid->flavors & FLAVOR_NEXT_CSID ?
		       next_csid(walk, sid, block) :
		       replace_csid(walk, sid->prefix.len - own.len, block);
}

static void add_lookup(GArray *lookups, struct fwd_node *resolver)
{
	g_array_append_vals(lookups, &(struct fwd_child){ .to = resolver }, 1);
}

/* A block swap need not shorten a container, so the walk is bounded. */
static void look_up_segments(const GArray *segments, GArray *lookups)
{
	struct sid_walk walk = { segments, .table = TABLE_MAIN };

	for (bool more = next_segment(&walk); more && lookups->len < MAX_SEGMENTS;
	     more = advance(&walk))
		add_lookup(lookups, resolver_get_covering(&(struct route_key){
					    .table = walk.table,
					    .prefix = prefix_of(&walk.destination, SID_BITS) }));
}

/* Under a Mirror SID the next label is another node's. */
static bool exposes_own_label(const struct fwd_node *resolver)
{
	const struct fwd_node *entry = resolver->child_count ? resolver->children->to : NULL;
	const struct stack_entry *pop =
		entry && fwd_only_pops(entry) ? pool_at(POOL_STACKS, ref_index(entry->ref)) : NULL;

	return pop && !(pop->flags & STACK_CONTEXT);
}

static void look_up_labels(const GArray *labels, GArray *lookups)
{
	array_for_each(label_t, given, labels) {
		struct fwd_node *resolver;
		uint32_t label = 0;

		label_resolve(*given, srgb_of(NULL, installed_model()), &label, NULL);
		if (*given & LABEL_ENTROPY || label == LABEL_IMPLICIT_NULL)
			continue;
		resolver = label_resolver_get(label);
		add_lookup(lookups, resolver);
		if (!exposes_own_label(resolver))
			return;
	}
}

static void look_up(struct onward *onward)
{
	g_autoptr(GArray) lookups = g_array_new(false, false, sizeof(struct fwd_child));

	if (onward->segments)
		look_up_segments(onward->segments, lookups);
	look_up_labels(onward->labels, lookups);
	fwd_set_children(&onward->node, (struct fwd_child *)lookups->data, lookups->len);
}

static const struct fwd_node *last_lookup(const struct fwd_node *node)
{
	return node->children[node->child_count - 1].to;
}

/* The list's own node already depends on the first lookup, so only a later one strands it. */
static void child_changed(struct fwd_node *node)
{
	const struct onward *onward = (const struct onward *)node;

	onward->changed(onward->context, node->child_count > 1 && !last_lookup(node)->usable);
}

static void destroy(struct fwd_node *node)
{
	struct onward *onward = (struct onward *)node;

	if (onward->in_stale.data)
		g_queue_unlink(&stale, &onward->in_stale);
	g_clear_pointer(&onward->segments, g_array_unref);
	g_array_unref(onward->labels);
}

static const struct fwd_type type = { .child_changed = child_changed, .destroy = destroy };

struct fwd_node *onward_new(const struct target *list,
			    void (*changed)(void *context, bool stranded), void *context)
{
	static uint64_t serial;
	struct onward *onward;

	serial++;
	onward = fwd_new(&type, &serial, sizeof(serial), sizeof(*onward));
	onward->segments = target_segments(list, installed_model(), NULL);
	onward->labels = g_array_ref(list->labels);
	onward->changed = changed;
	onward->context = context;
	look_up(onward);
	return &onward->node;
}

char *onward_obstacle(const struct fwd_node *onward)
{
	g_autofree char *why = fwd_obstacle(last_lookup(onward));

	return g_strconcat("after this node's own segment, ", why ?: "no next hop is usable", NULL);
}

void onward_resolver_changed(const struct fwd_node *resolver)
{
	for (const GList *parent = resolver->parents.head; parent; parent = parent->next) {
		struct onward *onward = parent->data;

		if (((const struct fwd_node *)parent->data)->type != &type || onward->in_stale.data)
			continue;
		onward->in_stale.data = onward;
		g_queue_push_tail_link(&stale, &onward->in_stale);
	}
}

static void onward_settle(void)
{
	resolvers_settle();
	for (GList *item; (item = g_queue_pop_head_link(&stale));)
		look_up(g_steal_pointer(&item->data));
}

static void start(void)
{
	resolvers_observe(onward_resolver_changed);
}

const struct feature onward_feature = { .start = start, .compile = onward_settle };
