// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/fib.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "dataplane/fib/installer.h"
#include "dataplane/fib/kernel_route.h"
#include "dataplane/fib/table.h"
#include "dataplane/fib/vpn_address.h"
#include "dataplane/maps/tries.h"
#include "model/feed.h"

/* What the maps have for a key. */
struct fib_entry {
	struct route_key key;
	struct fwd_node *node;
};

DEFINE_HASH_KEY(route_key, struct route_key)
DEFINE_HASH_KEY(prefix, struct prefix)

static struct {
	GHashTable *entries;
	GHashTable *claims;	 /* key to the first of a list, in order of rank */
	GHashTable *tables;	 /* table to the number of its entries */
	GHashTable *local_homes; /* a prefix of the local table to the tables that it shows in */
	GHashTable *anycasts;	 /* the keys of the host's anycast addresses */
	bool sids_changed;
	size_t lengths[2][129]; /* entries, by family and length, so lookups skip the rest */
	void (*changed)(const struct route_key *key);
} fib;

static void free_entry(void *entry)
{
	fwd_release(((struct fib_entry *)entry)->node);
	g_free(entry);
}

void fib_start(void (*changed)(const struct route_key *key))
{
	fib.entries = g_hash_table_new_full(route_key_hash, route_key_equal, free_entry, NULL);
	fib.claims = g_hash_table_new(route_key_hash, route_key_equal);
	fib.tables = g_hash_table_new(NULL, NULL);
	fib.local_homes = g_hash_table_new_full(prefix_hash, prefix_equal, g_free,
						(GDestroyNotify)g_array_unref);
	fib.anycasts = g_hash_table_new_full(route_key_hash, route_key_equal, g_free, NULL);
	fib.changed = changed;
}

void fib_stop(void)
{
	trie_free();
	vpn_addresses_free();
	g_hash_table_unref(fib.entries);
	g_hash_table_unref(fib.claims);
	g_hash_table_unref(fib.tables);
	g_hash_table_unref(fib.local_homes);
	g_hash_table_unref(fib.anycasts);
	memset(&fib, 0, sizeof(fib));
}

static const struct kernel_route *local_routes(const struct prefix *prefix)
{
	return mirror_route(&(struct route_key){ .table = RT_TABLE_LOCAL, .prefix = *prefix });
}

static uint32_t home_of(const struct kernel_route *local)
{
	return table_of_link(kernel_route_device(local));
}

/*
 * The kernel keeps a VRF's own addresses in its table, and all others in the local table. Those
 * count in the main table, and in the table of their interface.
 */
static const struct kernel_route *local_route(const struct route_key *key,
					      const struct kernel_route *in_table)
{
	if (in_table && (in_table->type == RTN_LOCAL || in_table->type == RTN_ANYCAST))
		return in_table;
	for (const struct kernel_route *local = local_routes(&key->prefix); local;
	     local = local->next)
		if (key->table == TABLE_MAIN || key->table == home_of(local))
			return local;
	return NULL;
}

/* A route that was read from the kernel is not srbpf's steering, so first segments follow it. */
static bool is_steering(const struct fib_claim *claim)
{
	return claim->rank > RANK_PLAIN && claim->rank < RANK_KERNEL &&
	       !object_is_in_kernel(claim->object);
}

static const struct fib_claim *locator_under(const struct fib_claim *claim)
{
	while (claim && claim->rank != RANK_LOCATOR)
		claim = claim->next;
	return claim;
}

static bool is_in_sid(const struct route_key *key)
{
	for (unsigned int len = 0; len < key->prefix.len; len++) {
		struct prefix shorter = prefix_of(&key->prefix.addr, len);
		const struct fib_claim *claim = fib_first_claim(key->table, &shorter);

		if (claim && claim->rank == RANK_SID)
			return true;
	}
	return false;
}

static bool is_anycast(const struct kernel_route *route)
{
	return route && route->type == RTN_ANYCAST;
}

static struct fib_result best_for(const struct route_key *key, bool steering)
{
	const struct fib_claim *claim = g_hash_table_lookup(fib.claims, key);
	const struct kernel_route *route = mirror_live_route(key), *local = local_route(key, route);
	struct fib_result result = { .prefix = key->prefix };

	/*
	 * When a locator is on `lo`, its Subnet-Router anycast address is also its uN SID with no
	 * argument, and the SID must win.
	 */
	if (is_anycast(local) && is_in_sid(key))
		local = route = NULL;
	if (claim && !steering && is_steering(claim))
		claim = locator_under(claim);
	if (claim && claim->rank < (local ? RANK_LOCAL : route ? RANK_KERNEL : RANK_COUNT)) {
		result.node = fwd_hold(claim->node);
		result.object = claim->object;
	} else if (local || route) {
		result.node = kernel_route_node(key, local ?: route, steering);
	}
	return result;
}

static size_t *length_count(int family, unsigned int len)
{
	return &fib.lengths[family == AF_INET6][len];
}

static void count_entry(const struct route_key *key, int step)
{
	void *table = GUINT_TO_POINTER(key->table);
	int entries = GPOINTER_TO_INT(g_hash_table_lookup(fib.tables, table)) + step;

	if (entries)
		g_hash_table_insert(fib.tables, table, GINT_TO_POINTER(entries));
	else
		g_hash_table_remove(fib.tables, table);
	*length_count(key->prefix.addr.family, key->prefix.len) += step;
}

static void refresh(const struct route_key *key)
{
	struct fib_entry *entry = g_hash_table_lookup(fib.entries, key);
	struct fwd_node *old = entry ? entry->node : NULL, *new = best_for(key, true).node;

	if (prefix_is_host(&key->prefix) && is_anycast(local_route(key, mirror_route(key))))
		g_hash_table_add(fib.anycasts, g_memdup2(key, sizeof(*key)));
	if (old != new)
		trie_set(key, new ? new->ref : 0);
	if (entry && new) {
		entry->node = new;
		fwd_release(old);
	} else if (entry) {
		count_entry(key, -1);
		g_hash_table_remove(fib.entries, key);
	} else if (new) {
		count_entry(key, 1);
		g_hash_table_add(fib.entries,
				 g_memdup2(&(struct fib_entry){ *key, new }, sizeof(*entry)));
	}
	fib.changed(key);
}

static void set_claims(const struct route_key *key, struct fib_claim *first)
{
	if (first)
		g_hash_table_replace(fib.claims, &first->key, first);
	else
		g_hash_table_remove(fib.claims, key);
	refresh(key);
}

void fib_withdraw(struct fib_claim *claim)
{
	struct fib_claim *first, **link = &first;

	if (!claim->node)
		return;
	first = g_hash_table_lookup(fib.claims, &claim->key);
	while (*link != claim)
		link = &(*link)->next;
	*link = claim->next;
	fib.sids_changed |= claim->rank == RANK_SID && !prefix_is_host(&claim->key.prefix);
	set_claims(&claim->key, first);
	g_clear_pointer(&claim->node, fwd_release);
}

/*
 * Two objects can claim one prefix at one rank, such as by a table's number and by its VRF's name.
 * A configured object then wins over one from a feed.
 */
static bool outranks(const struct fib_claim *claim, const struct fib_claim *other)
{
	if (claim->rank != other->rank)
		return claim->rank < other->rank;
	return !claim->object->origin && other->object->origin;
}

void fib_claim(struct fib_claim *claim, uint32_t table, const struct prefix *prefix,
	       struct fwd_node *node)
{
	struct route_key key = { .table = table, .prefix = *prefix };
	struct fib_claim *first, **link = &first;
	struct fwd_node *old = claim->node;

	if (old && route_key_equal(&key, &claim->key)) {
		claim->node = node;
		if (node != old)
			refresh(&key);
		fwd_release(old);
		return;
	}
	fib_withdraw(claim);
	first = g_hash_table_lookup(fib.claims, &key);
	while (*link && !outranks(claim, *link))
		link = &(*link)->next;
	claim->key = key;
	claim->node = node;
	claim->next = *link;
	*link = claim;
	fib.sids_changed |= claim->rank == RANK_SID && !prefix_is_host(prefix);
	set_claims(&key, first);
}

const struct fib_claim *fib_first_claim(uint32_t table, const struct prefix *prefix)
{
	return g_hash_table_lookup(fib.claims,
				   &(struct route_key){ .table = table, .prefix = *prefix });
}

char *fib_rival(const struct fib_claim *claim)
{
	const struct fib_claim *first = g_hash_table_lookup(fib.claims, &claim->key);

	if (first != claim)
		return g_strdup_printf("the same prefix goes to \"%s\"", first->object->line);
	if (claim->rank > RANK_LOCAL && local_route(&claim->key, mirror_route(&claim->key)))
		return g_strdup("its prefix is an address of this host");
	return NULL;
}

static void refresh_in(const GArray *tables, const struct prefix *prefix)
{
	array_for_each(uint32_t, table, tables)
		refresh(&(struct route_key){ .table = *table, .prefix = *prefix });
}

/* Refreshes an address of the host in the tables that show it now, and in those that did. */
static void local_changed(struct prefix prefix)
{
	const GArray *before = g_hash_table_lookup(fib.local_homes, &prefix);
	g_autoptr(GArray) homes = g_array_new(false, false, sizeof(uint32_t));

	for (const struct kernel_route *local = local_routes(&prefix); local; local = local->next)
		g_array_append_vals(homes, (uint32_t[]){ TABLE_MAIN, home_of(local) }, 2);
	vpn_address_changed(&prefix, local_routes(&prefix));
	refresh_in(homes, &prefix);
	if (before)
		refresh_in(before, &prefix);

	if (homes->len)
		g_hash_table_replace(fib.local_homes, g_memdup2(&prefix, sizeof(prefix)),
				     g_steal_pointer(&homes));
	else
		g_hash_table_remove(fib.local_homes, &prefix);
}

void fib_route_changed(const struct route_key *key)
{
	const struct fib_claim *claim = g_hash_table_lookup(fib.claims, key);

	/* The kernel's seg6local action may have changed in a way that the feed does not show. */
	if (claim && claim->rank == RANK_SID && object_is_in_kernel(claim->object))
		installer_again(claim->object);
	if (key->table == RT_TABLE_LOCAL)
		local_changed(key->prefix);
	else
		refresh(key);
}

/* refresh() puts back into the set those keys that are still anycast addresses. */
void fib_settle(void)
{
	g_autoptr(GHashTable) anycasts = NULL;

	if (!fib.sids_changed)
		return;
	fib.sids_changed = false;
	anycasts = fib.anycasts;
	fib.anycasts = g_hash_table_new_full(route_key_hash, route_key_equal, g_free, NULL);
	hash_for_each(struct route_key, key, anycasts)
		refresh(key);
}

void fib_tables_changed(void)
{
	g_autoptr(GList) prefixes = g_hash_table_get_keys(fib.local_homes);

	for (GList *item = prefixes; item; item = item->next)
		local_changed(*(struct prefix *)item->data);
}

struct fib_result fib_lookup(uint32_t table, const struct addr *destination, bool steering)
{
	struct prefix host = { *destination, addr_size(destination) * 8 };

	return fib_covering(&(struct route_key){ .table = table, .prefix = host }, steering);
}

struct fib_result fib_covering(const struct route_key *covered, bool steering)
{
	const struct addr *destination = &covered->prefix.addr;

	for (int len = covered->prefix.len; len >= 0; len--) {
		struct route_key key = { .table = covered->table };
		struct fib_result result;

		if (!*length_count(destination->family, len))
			continue;
		key.prefix = prefix_of(destination, len);
		if (!g_hash_table_contains(fib.entries, &key))
			continue;
		result = best_for(&key, steering);
		if (result.node)
			return result;
	}
	return (struct fib_result){};
}

void fib_each(void (*visit)(const struct route_key *key, ref_t ref, void *context), void *context)
{
	hash_for_each(struct fib_entry, entry, fib.entries)
		visit(&entry->key, entry->node->ref, context);
}

size_t fib_prefix_count(void)
{
	return g_hash_table_size(fib.entries);
}

size_t fib_table_count(void)
{
	return g_hash_table_size(fib.tables);
}

bool fib_has_table(uint32_t table)
{
	return g_hash_table_contains(fib.tables, GUINT_TO_POINTER(table));
}
