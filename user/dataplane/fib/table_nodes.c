// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/table_nodes.h"

#include <sys/socket.h>

#include "base/collections.h"
#include "dataplane/maps/write_queue.h"

DEFINE_HASH_KEY(table_key, struct table_key)

static GHashTable *in_force; /* struct table_key to struct fwd_node */
static bool has_chains;

GHashTable *table_nodes_new(void)
{
	return g_hash_table_new_full(table_key_hash, table_key_equal, g_free,
				     (GDestroyNotify)fwd_release);
}

void table_nodes_put(GHashTable *nodes, uint32_t table, enum table_node which,
		     struct fwd_node *node)
{
	struct table_key key = { table, which };

	if (node)
		g_hash_table_insert(nodes, g_memdup2(&key, sizeof(key)), node);
}

/*
 * For each key of `keys` whose value differs in `other`, writes what `nodes` has. Returns whether
 * `other` lacks any of those keys.
 */
static bool write_differences(GHashTable *keys, GHashTable *nodes, GHashTable *other)
{
	GHashTableIter iter;
	bool lacks = false;
	void *key, *value;

	g_hash_table_iter_init(&iter, keys);
	while (g_hash_table_iter_next(&iter, &key, &value)) {
		const struct fwd_node *node = g_hash_table_lookup(nodes, key);

		lacks |= !g_hash_table_contains(other, key);
		if (value != g_hash_table_lookup(other, key))
			write_queue_set(MAP_TABLE_NODES, key, node ? node->ref : 0);
	}
	return lacks;
}

static gboolean is_chain(void *key, void *node G_GNUC_UNUSED, void *unused G_GNUC_UNUSED)
{
	enum table_node which = ((const struct table_key *)key)->which;

	return which == TABLE_RULES_IP6 || which == TABLE_RULES_IP4;
}

bool table_nodes_replace(GHashTable *nodes)
{
	g_autoptr(GHashTable) before = in_force ?: table_nodes_new();
	bool gained = write_differences(nodes, nodes, before);

	in_force = nodes;
	has_chains = g_hash_table_find(nodes, is_chain, NULL);
	return write_differences(before, nodes, nodes) || gained;
}

void table_nodes_stop(void)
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
