// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/nexthops.h"

#include <linux/rtnetlink.h>

#include "kernel/arrays.h"
#include "kernel/sync.h"

struct hop_set {
	struct kernel_nexthops view;
	GArray *listed;	    /* of struct listed_hop: what `view` is made from */
	unsigned int users; /* routes */

	/* For a next-hop object, which outlives the kernel's for as long as routes use it. */
	bool exists;
	bool discards;
	GArray *members; /* of struct group_member */
	uint32_t seen;
};

static GHashTable *spelt;   /* `listed` to struct hop_set */
static GHashTable *objects; /* id to struct hop_set */

static struct hop_set *set_of(const struct kernel_nexthops *view)
{
	return (struct hop_set *)view;
}

static struct hop_set *set_new(uint32_t id)
{
	struct hop_set *set = g_new0(struct hop_set, 1);

	set->view.id = id;
	set->view.hops = g_array_new(false, false, sizeof(struct kernel_hop));
	set->listed = g_array_new(false, false, sizeof(struct listed_hop));
	set->members = g_array_new(false, false, sizeof(struct group_member));
	return set;
}

static void set_free(void *data)
{
	struct hop_set *set = data;

	g_array_unref(set->view.hops);
	g_array_unref(set->listed);
	g_array_unref(set->members);
	g_free(set);
}

/* A tunnel is large, so its digest is hashed in its place. */
static unsigned int listed_hash(const void *hops)
{
	unsigned int hash = 0;

	array_for_each(struct listed_hop, listed, (const GArray *)hops)
		hash = 31 * hash + listed->hop.tunnel.digest +
		       hash_bytes(&listed->hop, offsetof(struct kernel_hop, tunnel));
	return hash;
}

void nexthops_start(void)
{
	spelt = g_hash_table_new_full(listed_hash, arrays_equal, NULL, set_free);
	objects = g_hash_table_new_full(NULL, NULL, NULL, set_free);
}

void nexthops_stop(void)
{
	g_clear_pointer(&spelt, g_hash_table_unref);
	g_clear_pointer(&objects, g_hash_table_unref);
}

static struct hop_set *object_find(uint32_t id)
{
	return g_hash_table_lookup(objects, GUINT_TO_POINTER(id));
}

static struct hop_set *object_get(uint32_t id)
{
	struct hop_set *object = object_find(id);

	if (!object) {
		object = set_new(id);
		g_hash_table_insert(objects, GUINT_TO_POINTER(id), object);
	}
	return object;
}

static void add_to_view(struct kernel_nexthops *view, const struct hop_set *set, uint32_t weight)
{
	view->blackhole |= set->discards;
	array_for_each(struct listed_hop, listed, set->listed) {
		struct kernel_hop hop = listed->hop;

		if (listed->dead)
			continue;
		hop.weight *= weight;
		view->foreign |= hop.tunnel.type || !hop.to.ifindex;
		g_array_append_val(view->hops, hop);
	}
}

static void object_resolve(struct hop_set *object)
{
	struct kernel_nexthops *view = &object->view, old = *view;
	g_autoptr(GArray) old_hops = g_array_copy(view->hops);

	*view = (struct kernel_nexthops){ .id = old.id, .hops = g_array_set_size(old.hops, 0) };
	add_to_view(view, object, 1);
	array_for_each(struct group_member, member, object->members) {
		const struct hop_set *set = object_find(member->id);

		if (set)
			add_to_view(view, set, member->weight);
	}
	if (!object->users)
		return;
	/* Its routes change type with it, which is announced only in nexthop_compat_mode. */
	if (view->blackhole != old.blackhole && mirror_sync.phase != PHASE_DUMP)
		mirror_sync.stale = true;
	if (view->blackhole != old.blackhole || view->foreign != old.foreign ||
	    !arrays_equal(view->hops, old_hops))
		notify_nexthops(view);
}

static void resolve_groups_of(uint32_t id)
{
	hash_for_each(struct hop_set, group, objects)
		array_for_each(struct group_member, member, group->members)
			if (member->id == id)
				object_resolve(group);
}

void nexthops_resolve(void)
{
	hash_for_each(struct hop_set, object, objects)
		object_resolve(object);
}

static void object_clear(struct hop_set *object)
{
	object->exists = object->discards = false;
	g_array_set_size(object->listed, 0);
	g_array_set_size(object->members, 0);
}

static void object_update(const struct nexthop_message *update)
{
	struct hop_set *object = object_get(update->id);
	bool may_be_member = object->exists && !update->members->len;

	object_clear(object);
	object->exists = true;
	object->discards = update->blackhole;
	object->seen = mirror_sync.generation;
	g_array_append_vals(object->members, update->members->data, update->members->len);
	if (!update->blackhole && !update->members->len)
		g_array_append_val(object->listed, update->hop);
	if (mirror_sync.phase == PHASE_DUMP)
		return;
	object_resolve(object);
	if (may_be_member)
		resolve_groups_of(update->id);
}

/*
 * The kernel announces the change to its groups. It deletes its routes too, but does not announce
 * that for IPv4.
 */
static void object_delete(uint32_t id)
{
	struct hop_set *object = object_find(id);

	if (object && object->users) {
		mirror_sync.stale = true;
		object_clear(object);
		object_resolve(object);
	} else {
		g_hash_table_remove(objects, GUINT_TO_POINTER(id));
	}
}

void nexthops_read(const struct nlmsghdr *message)
{
	g_autoptr(GArray) members = g_array_new(false, false, sizeof(struct group_member));
	struct nexthop_message nexthop = { .members = members };

	if (!sync_accepts(message_parse_nexthop(message, &nexthop)))
		return;
	if (message->nlmsg_type == RTM_NEWNEXTHOP)
		object_update(&nexthop);
	else
		object_delete(nexthop.id);
}

static gboolean object_sweep(G_GNUC_UNUSED void *id, void *value, G_GNUC_UNUSED void *context)
{
	struct hop_set *object = value;

	if (sync_expired(object->seen))
		object_clear(object);
	return !object->exists && !object->users;
}

void nexthops_sweep(void)
{
	g_hash_table_foreach_remove(objects, object_sweep, NULL);
	nexthops_resolve();
}

const struct kernel_nexthops *nexthops_hold(const struct kernel_nexthops *nexthops)
{
	set_of(nexthops)->users++;
	return nexthops;
}

static struct hop_set *intern(const GArray *listed)
{
	struct hop_set *set = g_hash_table_lookup(spelt, listed);

	if (!set) {
		set = set_new(0);
		g_array_append_vals(set->listed, listed->data, listed->len);
		add_to_view(&set->view, set, 1);
		g_hash_table_insert(spelt, set->listed, set);
	}
	return set;
}

const struct kernel_nexthops *nexthops_of_route(const struct route_message *route)
{
	uint32_t id = route->nexthop_id;

	return nexthops_hold(&(id ? object_get(id) : intern(route->hops))->view);
}

void nexthops_release(const struct kernel_nexthops *nexthops)
{
	struct hop_set *set = set_of(nexthops);

	if (--set->users || set->exists)
		return;
	if (nexthops->id)
		g_hash_table_remove(objects, GUINT_TO_POINTER(nexthops->id));
	else
		g_hash_table_remove(spelt, set->listed);
}

static bool spells(const struct kernel_nexthops *nexthops, const struct listed_hop *wanted)
{
	array_for_each(struct listed_hop, listed, set_of(nexthops)->listed)
		if (lwtunnels_equal(&listed->hop.tunnel, &wanted->hop.tunnel) &&
		    memcmp(&listed->hop.to, &wanted->hop.to, sizeof(wanted->hop.to)) == 0)
			return true;
	return false;
}

const struct kernel_nexthops *nexthops_without(const struct kernel_nexthops *all,
					       const struct kernel_nexthops *some)
{
	g_autoptr(GArray) rest = g_array_new(false, false, sizeof(struct listed_hop));

	array_for_each(struct listed_hop, listed, set_of(all)->listed)
		if (!spells(some, listed))
			g_array_append_val(rest, *listed);
	/* The kernel reports no weight for a hop that is alone. */
	if (rest->len == 1)
		g_array_index(rest, struct listed_hop, 0).hop.weight = 1;
	return nexthops_hold(&intern(rest)->view);
}

unsigned int nexthops_count(const struct kernel_nexthops *nexthops)
{
	return nexthops->id ? 0 : set_of(nexthops)->listed->len;
}

unsigned int nexthops_count_shared(const struct kernel_nexthops *a, const struct kernel_nexthops *b)
{
	unsigned int count = 0;

	if (a->id || b->id)
		return 0;
	array_for_each(struct listed_hop, listed, set_of(a)->listed)
		count += spells(b, listed);
	return count;
}

static bool any_hop_on(GHashTable *sets, int ifindex, bool only_dead)
{
	hash_for_each(struct hop_set, set, sets)
		array_for_each(struct listed_hop, listed, set->listed)
			if (listed->hop.to.ifindex == ifindex && (listed->dead || !only_dead))
				return true;
	return false;
}

bool nexthops_use_link(int ifindex)
{
	return any_hop_on(spelt, ifindex, false) || any_hop_on(objects, ifindex, false);
}

bool nexthops_dead_on_link(int ifindex)
{
	return any_hop_on(spelt, ifindex, true) || any_hop_on(objects, ifindex, true);
}
