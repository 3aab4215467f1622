// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/own.h"

#include "base/collections.h"
#include "dataplane/exchange.h"
#include "model/kind.h"

DEFINE_HASH_KEY(own, struct addr)

static void add(GHashTable *own, const struct addr *addr)
{
	if (addr->family && addr_is_unicast(addr) && !addr_is_link_local(addr))
		g_hash_table_add(own, g_memdup2(addr, sizeof(*addr)));
}

static void add_link(GHashTable *own, const struct link *link)
{
	array_for_each(struct prefix, address, link->addresses)
		add(own, &address->addr);
}

GHashTable *own_addresses(const struct model *model)
{
	GHashTable *own = g_hash_table_new_full(own_hash, own_equal, g_free, NULL);

	hash_for_each(struct link, link, mirror_links())
		if (exchange_table_of(link->ifindex) == TABLE_MAIN)
			add_link(own, link);
	hash_for_each(struct sid, sid, model_objects(model, KIND_SID))
		if (!table_is_given(&sid->home))
			add(own, &sid->prefix.addr);
	return own;
}
