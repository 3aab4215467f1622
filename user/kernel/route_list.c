// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/route_list.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "kernel/nexthops.h"
#include "kernel/sync.h"

/* A set of the keys, each of which lies inside its route list's first entry. */
static GHashTable *heads;

/* Few routes have a source prefix, so a route holds only an index into this, from 1. */
static struct {
	GArray *prefixes;
	GHashTable *numbers;
} sources;

DEFINE_HASH_KEY(route_key, struct route_key)
DEFINE_HASH_KEY(prefix, struct prefix)

static struct entry *entry_of(const void *key)
{
	return key ? (struct entry *)((const char *)key - offsetof(struct entry, key)) : NULL;
}

static struct entry *next_of(const struct entry *entry)
{
	return (struct entry *)entry->route.next;
}

struct entry *route_list_head(const struct route_key *key)
{
	return entry_of(g_hash_table_lookup(heads, key));
}

bool entry_is_marked(const struct entry *entry)
{
	return entry->seen == mirror_sync.generation;
}

bool entry_is_rival(const struct entry *entry, const struct entry *subject)
{
	return entry != subject && entry->selector == subject->selector &&
	       entry->route.metric == subject->route.metric;
}

static bool is_expired(const struct entry *entry, G_GNUC_UNUSED const struct entry *subject)
{
	return sync_expired(entry->seen);
}

struct entry *route_list_find(struct entry *entry, entry_test *test, const struct entry *subject)
{
	while (entry && !test(entry, subject))
		entry = next_of(entry);
	return entry;
}

/* Whether `entry` stays ahead of a newcomer. A dump lists rivals in order, marking as it goes. */
static bool precedes(const struct entry *entry, const struct entry *newcomer, bool append)
{
	if (entry->selector != newcomer->selector)
		return entry->selector > newcomer->selector;
	if (entry->route.metric != newcomer->route.metric)
		return entry->route.metric < newcomer->route.metric;
	if (entry->preference != newcomer->preference)
		return entry->preference > newcomer->preference;
	return mirror_sync.phase == PHASE_DUMP ? entry_is_marked(entry) : append;
}

static void route_list_insert(struct edit *edit, struct entry *newcomer, bool append)
{
	struct entry *before = NULL, *after = edit->head;

	for (; after && precedes(after, newcomer, append); after = next_of(after))
		before = after;
	newcomer->route.next = (struct kernel_route *)after;
	if (before)
		before->route.next = &newcomer->route;
	else
		edit->head = newcomer;

	for (struct entry *entry = edit->head; entry; entry = next_of(entry))
		if (entry_is_rival(entry, newcomer) && entry_is_marked(entry))
			entry->contested = newcomer->contested = true;
}

static void route_list_unlink(struct edit *edit, const struct entry *leaver)
{
	for (struct entry *entry = edit->head; entry; entry = next_of(entry))
		if (next_of(entry) == leaver)
			entry->route.next = leaver->route.next;
	if (edit->head == leaver)
		edit->head = next_of(leaver);
}

void edit_publish(const struct edit *edit)
{
	if (edit->changed) {
		if (edit->head)
			g_hash_table_add(heads, &edit->head->key);
		notify_route(&edit->subject.key);
	}
	if (edit->retired)
		nexthops_release(edit->retired);
}

void edit_create(struct edit *edit, bool append)
{
	struct entry *entry = g_memdup2(&edit->subject, sizeof(*entry));

	nexthops_hold(entry->route.nexthops);
	route_list_insert(edit, entry, append);
	edit->changed = true;
}

void edit_destroy(struct edit *edit, struct entry *entry)
{
	if (edit->head == entry)
		g_hash_table_remove(heads, &entry->key);
	route_list_unlink(edit, entry);
	edit->retired = entry->route.nexthops;
	edit->changed = true;
	g_free(entry);
}

void edit_set_nexthops(struct edit *edit, struct entry *entry, const struct kernel_nexthops *held)
{
	edit->changed |= entry->route.nexthops != held;
	edit->retired = entry->route.nexthops;
	entry->route.nexthops = held;
}

void edit_reorder(struct edit *edit, struct entry *entry)
{
	const struct entry *follower = next_of(entry);

	route_list_unlink(edit, entry);
	route_list_insert(edit, entry, true);
	edit->changed |= next_of(entry) != follower;
}

static void sweep_route_list(const struct route_key *key)
{
	for (;;) {
		struct edit edit = { .subject.key = *key, .head = route_list_head(key) };
		struct entry *entry = route_list_find(edit.head, is_expired, NULL);

		if (!entry)
			return;
		edit_destroy(&edit, entry);
		edit_publish(&edit);
	}
}

void route_lists_sweep(void)
{
	g_autoptr(GArray) keys = g_array_new(false, false, sizeof(struct route_key));

	hash_for_each(struct route_key, key, heads)
		if (route_list_find(entry_of(key), is_expired, NULL))
			g_array_append_val(keys, *key);
	array_for_each(struct route_key, key, keys)
		sweep_route_list(key);
}

void route_lists_start(void)
{
	heads = g_hash_table_new(route_key_hash, route_key_equal);
	sources.prefixes = g_array_new(false, false, sizeof(struct prefix));
	sources.numbers = g_hash_table_new_full(prefix_hash, prefix_equal, g_free, NULL);
}

void route_lists_stop(void)
{
	hash_for_each(struct route_key, key, heads)
		for (struct entry *entry = entry_of(key), *next; entry; entry = next) {
			next = next_of(entry);
			g_free(entry);
		}
	g_clear_pointer(&heads, g_hash_table_unref);
	g_clear_pointer(&sources.prefixes, g_array_unref);
	g_clear_pointer(&sources.numbers, g_hash_table_unref);
}

const struct kernel_route *mirror_route(const struct route_key *key)
{
	return (const struct kernel_route *)route_list_head(key);
}

static bool is_dead(const struct kernel_route *route)
{
	return route->type == RTN_UNICAST && !route->nexthops->hops->len &&
	       !route->nexthops->blackhole && !route->nexthops->foreign;
}

static const struct kernel_route *first_live(const struct kernel_route *route)
{
	while (route && route->next && is_dead(route))
		route = route->next;
	return route;
}

const struct kernel_route *mirror_live_route(const struct route_key *key)
{
	return first_live(mirror_route(key));
}

const struct kernel_route *mirror_next_selection(const struct kernel_route *route)
{
	const struct entry *first = (const struct entry *)route, *entry = first;

	while (entry && entry->selector == first->selector)
		entry = next_of(entry);
	return first_live((const struct kernel_route *)entry);
}

struct prefix mirror_source(const struct kernel_route *route)
{
	return g_array_index(sources.prefixes, struct prefix, route->source - 1);
}

uint32_t route_lists_number_source(const struct prefix *source)
{
	uint32_t number = GPOINTER_TO_UINT(g_hash_table_lookup(sources.numbers, source));

	if (number)
		return number;
	g_array_append_val(sources.prefixes, *source);
	g_hash_table_insert(sources.numbers, g_memdup2(source, sizeof(*source)),
			    GUINT_TO_POINTER(sources.prefixes->len));
	return sources.prefixes->len;
}

void mirror_each_route(void (*visit)(const struct route_key *key))
{
	hash_for_each(struct route_key, key, heads)
		visit(key);
}

size_t mirror_route_count(void)
{
	return g_hash_table_size(heads);
}
