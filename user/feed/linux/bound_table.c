// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/linux/bound_table.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "feed/linux/translate.h"
#include "kernel/message.h"

DEFINE_HASH_KEY(route_key, struct route_key)

/* For each table that has been asked about, a set of the keys of such routes. */
static GHashTable *tables;

static struct {
	uint32_t table;
	const struct model *model;
} scan;

static const struct lwtunnel *tunnel_of(const struct kernel_route *route)
{
	return &g_array_index(route->nexthops->hops, struct kernel_hop, 0).tunnel;
}

static bool looks_up_again(const struct route_key *key, const struct model *model)
{
	for (const struct kernel_route *route = mirror_live_route(key); route;
	     route = route->selective ? mirror_next_selection(route) : NULL) {
		g_autoptr(object_t) object = NULL;

		if (!route->nexthops->foreign)
			continue;
		if (route == mirror_live_route(key) && route_is_sr(route))
			object = translate(key, route, model, NULL, NULL);
		if (!object || tunnel_of(route)->type == LWTUNNEL_ENCAP_SEG6_LOCAL)
			return true;
	}
	return false;
}

bool bound_table_route_changed(const struct route_key *key, const struct model *model)
{
	GHashTable *keys =
		tables ? g_hash_table_lookup(tables, GUINT_TO_POINTER(key->table)) : NULL;

	if (!keys || key->prefix.addr.family != AF_INET6)
		return false;
	if (looks_up_again(key, model))
		return g_hash_table_add(keys, g_memdup2(key, sizeof(*key))) &&
		       g_hash_table_size(keys) == 1;
	return g_hash_table_remove(keys, key) && !g_hash_table_size(keys);
}

static void scan_route(const struct route_key *key)
{
	if (key->table == scan.table)
		bound_table_route_changed(key, scan.model);
}

static GHashTable *keys_in(uint32_t table, const struct model *model)
{
	GHashTable *keys;

	tables =
		tables ?:
			 g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_hash_table_unref);
	keys = g_hash_table_lookup(tables, GUINT_TO_POINTER(table));
	if (keys)
		return keys;
	keys = g_hash_table_new_full(route_key_hash, route_key_equal, g_free, NULL);
	g_hash_table_insert(tables, GUINT_TO_POINTER(table), keys);
	scan.table = table;
	scan.model = model;
	mirror_each_route(scan_route);
	return keys;
}

/* From the main table, the kernel can be handed a packet, and that table has the SIDs as a rule. */
char *bound_table_objection(const struct kernel_route *route, const struct model *model)
{
	const struct lwtunnel *action = tunnel_of(route);

	if (!action->table || action->ifindex == DEVICE_OF_VRFTABLE ||
	    action->table == RT_TABLE_MAIN || !g_hash_table_size(keys_in(action->table, model)))
		return NULL;
	return g_strdup_printf("table %u has a SID, or a route that only the kernel can follow",
			       action->table);
}

void bound_tables_stop(void)
{
	g_clear_pointer(&tables, g_hash_table_unref);
}
