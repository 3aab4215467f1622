// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/follow.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/kernel_route.h"
#include "dataplane/fib/resolver.h"
#include "dataplane/port/port.h"
#include "dataplane/port/rule_chains.h"
#include "dataplane/sr/label_table.h"
#include "dataplane/sr/topology.h"
#include "dataplane/sync.h"

/*
 * For each ifindex, the link's name and master, which are all that configured objects depend on. So
 * a change of carrier installs no object again.
 */
static GHashTable *identities;
static bool links_changed;
/* The ids of next-hop objects whose routes must be read again. */
static GHashTable *reshaped;

static bool identity_changed(int ifindex)
{
	const struct link *link = mirror_link(ifindex);
	void *key = GINT_TO_POINTER(ifindex);
	char *identity;
	bool changed;

	if (!link)
		return g_hash_table_remove(identities, key);
	identity = g_strdup_printf("%s %d", link->name, link->master);
	changed = g_strcmp0(identity, g_hash_table_lookup(identities, key)) != 0;
	g_hash_table_insert(identities, key, identity);
	return changed;
}

static void on_link(int ifindex)
{
	adjacencies_link_changed(ifindex);
	topology_check_carriers();
	if (identity_changed(ifindex))
		installer_announce(TOPIC_LINKS);
	links_changed = true;
}

static void on_route(const struct route_key *key)
{
	if (route_key_is_label(key))
		label_kernel_changed(route_key_label(key));
	else
		fib_route_changed(key);
	if (key->table == RT_TABLE_LOCAL)
		installer_announce(TOPIC_ADDRESSES);
}

static void on_nexthops(const struct kernel_nexthops *nexthops)
{
	if (!kernel_nexthops_changed(nexthops))
		g_hash_table_add(reshaped, GUINT_TO_POINTER(nexthops->id));
}

static void read_if_reshaped(const struct route_key *key)
{
	for (const struct kernel_route *route = mirror_route(key); route; route = route->next)
		if (g_hash_table_contains(reshaped, GUINT_TO_POINTER(route->nexthops->id)))
			on_route(key);
}

static void on_rules(void)
{
	resolvers_rules_changed();
	installer_announce(TOPIC_LINKS);
	fib_tables_changed();
	links_changed = true;
}

static void on_settled(void)
{
	if (g_hash_table_size(reshaped))
		mirror_each_route(read_if_reshaped);
	g_hash_table_remove_all(reshaped);
	if (links_changed) {
		ports_refresh();
		ip_rules_invalidate();
	}
	links_changed = false;
	sync_quietly();
}

void follow_start(void)
{
	static const struct mirror_observer observer = {
		.link = on_link,
		.neighbor = adjacencies_neighbor_changed,
		.route = on_route,
		.nexthops = on_nexthops,
		.rules = on_rules,
		.settled = on_settled,
	};

	reshaped = g_hash_table_new(NULL, NULL);
	identities = g_hash_table_new_full(NULL, NULL, NULL, g_free);
	hash_for_each(struct link, link, mirror_links())
		identity_changed(link->ifindex);
	hash_for_each(struct neighbor, neighbor, mirror_neighbors())
		adjacencies_neighbor_changed(&neighbor->key);
	mirror_each_route(on_route);
	mirror_observe(&observer);
}

void follow_stop(void)
{
	g_clear_pointer(&identities, g_hash_table_unref);
	g_clear_pointer(&reshaped, g_hash_table_unref);
}
