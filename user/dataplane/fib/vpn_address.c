// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/vpn_address.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "dataplane/fib/egress.h"
#include "dataplane/fib/feature.h"
#include "dataplane/fib/kernel_route.h"
#include "dataplane/fib/table.h"
#include "dataplane/maps/write_queue.h"

DEFINE_HASH_KEY(prefix, struct prefix)

static GHashTable *tables;

bool link_is_in_vrfless_vpn(const struct link *link)
{
	const struct link *master = mirror_link(link->master);
	const struct egress *egress = egress_find(link->ifindex);
	uint32_t table = table_of_link(link->ifindex);

	if (table == TABLE_MAIN || (master && master->vrf_table))
		return false;
	return (egress && egress->port != NO_PORT) || table != table_of_kernel(link);
}

/*
 * An address that the host also has outside the VPNs stays in the main table, or the host would be
 * cut off.
 */
static uint32_t table_of(const struct kernel_route *local)
{
	uint32_t table = TABLE_MAIN;

	for (; local; local = local->next) {
		const struct link *link = mirror_link(kernel_route_device(local));
		uint32_t home;

		if (!link || (local->type != RTN_LOCAL && local->type != RTN_ANYCAST))
			continue;
		if (!link_is_in_vrfless_vpn(link))
			return TABLE_MAIN;
		home = table_of_link(link->ifindex);
		table = home && (table == TABLE_MAIN || table == home) ? home : TABLE_UNCERTAIN;
	}
	return table;
}

void vpn_address_changed(const struct prefix *prefix, const struct kernel_route *local)
{
	struct fib_key key = fib_key_of(prefix->addr.family == AF_INET, prefix);
	uint32_t table = table_of(local);

	if (table == vpn_address_table(prefix))
		return;
	tables = tables ?: g_hash_table_new_full(prefix_hash, prefix_equal, g_free, NULL);
	if (table == TABLE_MAIN)
		g_hash_table_remove(tables, prefix);
	else
		g_hash_table_insert(tables, g_memdup2(prefix, sizeof(*prefix)),
				    GUINT_TO_POINTER(table));
	write_queue_set(MAP_VPN_ADDRESSES, &key, table == TABLE_MAIN ? 0 : table);
}

uint32_t vpn_address_table(const struct prefix *prefix)
{
	return GPOINTER_TO_UINT(tables ? g_hash_table_lookup(tables, prefix) : NULL) ?: TABLE_MAIN;
}

size_t vpn_addresses_count(void)
{
	return tables ? g_hash_table_size(tables) : 0;
}

void vpn_addresses_free(void)
{
	g_clear_pointer(&tables, g_hash_table_unref);
}

static uint32_t modes(void)
{
	return vpn_addresses_count() ? NODE_VPN_ADDRESSES : 0;
}

const struct feature vpn_address_feature = { .modes = modes };
