// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/linux/zebra.h"

#include <linux/rtnetlink.h>

#include "feed/linux/importer.h"
#include "kernel/arrays.h"
#include "kernel/message.h"

/* Zebra sends only the best route of each key. One that can have no tunnel is not kept. */
struct zebra {
	struct importer *importer;
	GHashTable *routes;  /* by key, struct route_message */
	GHashTable *objects; /* by id, struct nexthop_message */
	GHashTable *missed;  /* the ids that a route named before they came */
	bool objects_changed;
	bool kernel_objects_changed;

	/* The latest answer of find(). */
	struct kernel_route found;
	struct kernel_nexthops nexthops;
};

DEFINE_HASH_KEY(route_key, struct route_key)

/* A feed has one connection at a time, and there is one such feed. */
static struct zebra *connected;

static void add_hop(struct zebra *zebra, const struct listed_hop *listed, uint32_t weight)
{
	struct kernel_hop hop = listed->hop;

	hop.weight *= weight;
	zebra->nexthops.foreign |= hop.tunnel.type != 0;
	g_array_append_val(zebra->nexthops.hops, hop);
}

static const struct nexthop_message *object_of(struct zebra *zebra, uint32_t id)
{
	const struct nexthop_message *object =
		g_hash_table_lookup(zebra->objects, GUINT_TO_POINTER(id));

	if (!object)
		g_hash_table_add(zebra->missed, GUINT_TO_POINTER(id));
	return object;
}

static void add_single(struct zebra *zebra, const struct nexthop_message *object, uint32_t weight)
{
	if (object && !object->blackhole && !object->members->len)
		add_hop(zebra, &object->hop, weight);
}

static void add_object(struct zebra *zebra, const struct nexthop_message *object)
{
	if (!object)
		return;
	add_single(zebra, object, 1);
	array_for_each(struct group_member, member, object->members)
		add_single(zebra, object_of(zebra, member->id), member->weight);
}

static bool encapsulates(const struct kernel_route *route)
{
	array_for_each(struct kernel_hop, hop, route->nexthops->hops)
		if (hop->tunnel.type == LWTUNNEL_ENCAP_SEG6)
			return true;
	return false;
}

/*
 * Zebra garbles what it reads from the kernel: 8.4 keeps only the last segment, 10.3 reverses the
 * list, and both forget the mode and the HMAC. No message tells the version, so the original is
 * taken. That goes for others' routes, and for its own, which it reads back after a restart. Its
 * own SIDs are better than the kernel's, which may have lost a flavour.
 */
static bool is_second_hand(const struct kernel_route *route, const struct kernel_route *original)
{
	return route->protocol == RTPROT_KERNEL ||
	       (original && original->protocol == route->protocol && encapsulates(original));
}

static const struct kernel_route *find(const struct route_key *key, void *table)
{
	struct zebra *zebra = table;
	const struct route_message *route = g_hash_table_lookup(zebra->routes, key);
	const struct kernel_route *original = mirror_live_route(key);

	if (!route)
		return NULL;
	if (is_second_hand(&route->route, original))
		return original;
	zebra->nexthops =
		(struct kernel_nexthops){ .hops = g_array_set_size(zebra->nexthops.hops, 0) };
	if (route->nexthop_id)
		add_object(zebra, object_of(zebra, route->nexthop_id));
	else
		array_for_each(struct listed_hop, listed, route->hops)
			add_hop(zebra, listed, 1);
	zebra->found = route->route;
	zebra->found.nexthops = &zebra->nexthops;
	return &zebra->found;
}

static void route_free(void *data)
{
	g_clear_pointer(&((struct route_message *)data)->hops, g_array_unref);
	g_free(data);
}

static void object_free_message(void *data)
{
	g_array_unref(((struct nexthop_message *)data)->members);
	g_free(data);
}

/* Zebra leaves the segments out of a route that has several next hops. */
static bool may_have_tunnel(const struct route_message *route)
{
	array_for_each(struct listed_hop, listed, route->hops)
		if (listed->hop.tunnel.type)
			return true;
	return route->nexthop_id || route->route.protocol == RTPROT_KERNEL;
}

static enum parsed read_route(struct zebra *zebra, const struct nlmsghdr *message)
{
	g_autoptr(GArray) hops = g_array_new(false, false, sizeof(struct listed_hop));
	struct route_message route = { .hops = hops };
	enum parsed parsed = message_parse_route(message, &route);

	/* A route for some sources only is not the prefix's own, and does not replace that. */
	if (parsed != PARSED || route.route.selective)
		return parsed;
	g_hash_table_remove(zebra->routes, &route.key);
	if (message->nlmsg_type == RTM_NEWROUTE && may_have_tunnel(&route)) {
		struct route_message *kept = g_memdup2(&route, sizeof(route));

		kept->hops = route.nexthop_id ? NULL : g_array_ref(hops);
		g_hash_table_insert(zebra->routes, &kept->key, kept);
	}
	importer_read(zebra->importer, &route.key);
	return PARSED;
}

static bool objects_differ(const struct nexthop_message *a, const struct nexthop_message *b)
{
	return a->blackhole != b->blackhole || !arrays_equal(a->members, b->members) ||
	       memcmp(&a->hop.hop.to, &b->hop.hop.to, sizeof(a->hop.hop.to)) != 0 ||
	       !lwtunnels_equal(&a->hop.hop.tunnel, &b->hop.hop.tunnel);
}

/* Zebra itself replaces or deletes the routes of a next-hop object that it deletes. */
static enum parsed read_object(struct zebra *zebra, const struct nlmsghdr *message)
{
	g_autoptr(GArray) members = g_array_new(false, false, sizeof(struct group_member));
	struct nexthop_message object = { .members = members };
	enum parsed parsed = message_parse_nexthop(message, &object);
	void *id = GUINT_TO_POINTER(object.id);
	const struct nexthop_message *old = g_hash_table_lookup(zebra->objects, id);

	if (parsed == PARSED && message->nlmsg_type == RTM_DELNEXTHOP) {
		g_hash_table_remove(zebra->objects, id);
	} else if (parsed == PARSED) {
		zebra->objects_changed |=
			old ? objects_differ(old, &object) : g_hash_table_remove(zebra->missed, id);
		object.members = g_steal_pointer(&members);
		g_hash_table_insert(zebra->objects, id, g_memdup2(&object, sizeof(object)));
	}
	return parsed;
}

bool zebra_read(struct zebra *zebra, const struct nlmsghdr *message)
{
	switch (message->nlmsg_type) {
	case RTM_NEWROUTE:
	case RTM_DELROUTE:
		return read_route(zebra, message) != PARSED_MALFORMED;
	case RTM_NEWNEXTHOP:
	case RTM_DELNEXTHOP:
		return read_object(zebra, message) != PARSED_MALFORMED;
	default:
		return true;
	}
}

void zebra_settle(struct zebra *zebra)
{
	if (zebra->objects_changed)
		hash_for_each(struct route_message, route, zebra->routes)
			importer_read(zebra->importer, &route->key);
	zebra->objects_changed = false;
}

void zebra_reconfigured(struct zebra *zebra)
{
	importer_read_again(zebra->importer);
}

/* The kernel's news of a route may come before zebra's, after it, or alone. */
static void on_kernel_route(const struct route_key *key)
{
	if (g_hash_table_contains(connected->routes, key))
		importer_read(connected->importer, key);
}

static void on_kernel_nexthops(const struct kernel_nexthops *nexthops)
{
	connected->objects_changed |= nexthops->foreign;
	connected->kernel_objects_changed = true;
}

static void on_kernel_settled(void)
{
	if (connected->kernel_objects_changed && !connected->objects_changed)
		importer_read_again(connected->importer);
	connected->kernel_objects_changed = false;
	zebra_settle(connected);
}

static const struct mirror_observer observer = {
	.route = on_kernel_route,
	.nexthops = on_kernel_nexthops,
	.settled = on_kernel_settled,
};

struct zebra *zebra_new(struct running_feed *feed)
{
	struct zebra *zebra = g_new0(struct zebra, 1);

	zebra->importer = importer_new(feed, find, zebra);
	zebra->routes = g_hash_table_new_full(route_key_hash, route_key_equal, NULL, route_free);
	zebra->objects = g_hash_table_new_full(NULL, NULL, NULL, object_free_message);
	zebra->missed = g_hash_table_new(NULL, NULL);
	zebra->nexthops.hops = g_array_new(false, false, sizeof(struct kernel_hop));
	connected = zebra;
	mirror_observe(&observer);
	return zebra;
}

void zebra_free(struct zebra *zebra)
{
	mirror_forget(&observer);
	connected = NULL;
	importer_free(zebra->importer);
	g_hash_table_unref(zebra->routes);
	g_hash_table_unref(zebra->objects);
	g_hash_table_unref(zebra->missed);
	g_array_unref(zebra->nexthops.hops);
	g_free(zebra);
}
