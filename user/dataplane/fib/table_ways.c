// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/table_ways.h"

#include <sys/socket.h>

#include "base/collections.h"
#include "dataplane/maps/keyed.h"

DEFINE_HASH_KEY(table_key, struct table_key)

static GHashTable *in_force; /* struct table_key to struct way */
static bool has_chains;

GHashTable *table_ways_new(void)
{
	return g_hash_table_new_full(table_key_hash, table_key_equal, g_free,
				     (GDestroyNotify)way_release);
}

void table_ways_put(GHashTable *ways, uint32_t table, enum table_way which, struct way *way)
{
	struct table_key key = { table, which };

	if (way)
		g_hash_table_insert(ways, g_memdup2(&key, sizeof(key)), way);
}

/* Writes what `ways` has for the keys of `keys`. Returns whether `other` lacks any of those. */
static bool write_differences(GHashTable *keys, GHashTable *ways, GHashTable *other)
{
	GHashTableIter iter;
	bool lacks = false;
	void *key, *value;

	g_hash_table_iter_init(&iter, keys);
	while (g_hash_table_iter_next(&iter, &key, &value)) {
		const struct way *way = g_hash_table_lookup(ways, key);

		lacks |= !g_hash_table_contains(other, key);
		if (value != g_hash_table_lookup(other, key))
			keyed_set(KEYED_TABLE_WAYS, key, way ? way->ref : 0);
	}
	return lacks;
}

static gboolean is_chain(void *key, void *way G_GNUC_UNUSED, void *unused G_GNUC_UNUSED)
{
	enum table_way which = ((const struct table_key *)key)->which;

	return which == TABLE_RULES_IP6 || which == TABLE_RULES_IP4;
}

bool table_ways_replace(GHashTable *ways)
{
	g_autoptr(GHashTable) before = in_force ?: table_ways_new();
	bool gained = write_differences(ways, ways, before);

	in_force = ways;
	has_chains = g_hash_table_find(ways, is_chain, NULL);
	return write_differences(before, ways, ways) || gained;
}

void table_ways_stop(void)
{
	g_clear_pointer(&in_force, g_hash_table_unref);
	has_chains = false;
}

bool ip_rules_are_in_use(void)
{
	return has_chains;
}

bool ip_rules_cover(uint32_t table, int family)
{
	struct table_key key = { table, family == AF_INET ? TABLE_RULES_IP4 : TABLE_RULES_IP6 };

	return in_force && g_hash_table_contains(in_force, &key);
}
