// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/tries.h"

#include "base/collections.h"
#include "dataplane/maps/trie_node.h"
#include "dataplane/maps/write_queue.h"

/* One family of one table. */
struct trie {
	struct root_key key;
	struct trie_node top;
	ref_t default_route;
};

DEFINE_HASH_KEY(root, struct root_key)

static GHashTable *tries, *unsettled;

/* Where the item is, or would be. */
static unsigned int place_of(const struct trie_node *node, struct trie_item wanted)
{
	unsigned int low = 0, high = node->count;

	while (low < high) {
		const struct trie_item *middle = &node->items[(low + high) / 2];

		if ((middle->bits << 8 | middle->byte) < (wanted.bits << 8 | wanted.byte))
			low = (low + high) / 2 + 1;
		else
			high = (low + high) / 2;
	}
	return low;
}

static struct trie_item *find(const struct trie_node *node, struct trie_item wanted)
{
	unsigned int place = place_of(node, wanted);
	struct trie_item *item = place < node->count ? &node->items[place] : NULL;

	return item && item->bits == wanted.bits && item->byte == wanted.byte ? item : NULL;
}

/* Makes room for one more item. */
static void make_room(struct trie_node *node)
{
	if (!node->items) {
		node->items = &node->only;
	} else if (node->items != &node->only) {
		node->items = g_renew(struct trie_item, node->items, node->count + 1);
	} else if (node->count) {
		node->items = g_new(struct trie_item, 2);
		node->items[0] = node->only;
	}
}

static struct trie_item *insert(struct trie_node *node, struct trie_item item)
{
	unsigned int place = place_of(node, item);

	make_room(node);
	memmove(&node->items[place + 1], &node->items[place], (node->count - place) * sizeof(item));
	node->count++;
	node->items[place] = item;
	if (item.bits == ITEM_CHILD)
		node->items[place].child = g_new0(struct trie_node, 1);
	return &node->items[place];
}

static void clear(struct trie_node *node)
{
	for (unsigned int i = 0; i < node->count; i++) {
		if (node->items[i].bits == ITEM_CHILD) {
			clear(node->items[i].child);
			g_free(node->items[i].child);
		}
	}
	if (node->items != &node->only)
		g_free(node->items);
	trie_drop_image(node);
}

static void erase(struct trie_node *node, struct trie_item *item)
{
	if (item->bits == ITEM_CHILD) {
		clear(item->child);
		g_free(item->child);
	}
	node->count--;
	memmove(item, item + 1, (node->items + node->count - item) * sizeof(*item));
}

/* The item that a prefix has at `depth`. */
static struct trie_item step_of(const struct prefix *prefix, unsigned int depth)
{
	return (struct trie_item){ .bits = MIN(prefix->len - 8 * depth, ITEM_CHILD),
				   .byte = prefix->addr.bytes[depth] };
}

static void set(struct trie_node *node, const struct prefix *prefix, unsigned int depth, ref_t ref)
{
	struct trie_item step = step_of(prefix, depth), *item = find(node, step);

	if (!item && !ref)
		return;
	item = item ?: insert(node, step);
	node->clean = false;
	if (step.bits == ITEM_CHILD)
		set(item->child, prefix, depth + 1, ref);
	else
		item->ref = ref;
	if (step.bits == ITEM_CHILD ? !item->child->count : !ref)
		erase(node, item);
}

static void free_trie(void *trie)
{
	clear(&((struct trie *)trie)->top);
	g_free(trie);
}

static struct root_key root_of(const struct route_key *key)
{
	return (struct root_key){ key->table, key->prefix.addr.family == AF_INET };
}

void trie_set(const struct route_key *key, ref_t ref)
{
	struct root_key root = root_of(key);
	struct trie *trie;

	tries = tries ?: g_hash_table_new_full(root_hash, root_equal, free_trie, NULL);
	unsettled = unsettled ?: g_hash_table_new(NULL, NULL);
	trie = g_hash_table_lookup(tries, &root);
	if (!trie) {
		trie = g_memdup2(&(struct trie){ .key = root }, sizeof(*trie));
		g_hash_table_add(tries, trie);
	}
	if (key->prefix.len)
		set(&trie->top, &key->prefix, 0, ref);
	else
		trie->default_route = ref;
	g_hash_table_add(unsettled, trie);
}

/* The root is queued even if it is unchanged, since a write invalidates the lookup caches. */
void trie_settle(void)
{
	if (!unsettled)
		return;
	hash_for_each(struct trie, trie, unsettled) {
		ref_t root = trie->default_route;

		if (trie->top.count)
			root = trie_image(&trie->top, 0, root);
		else
			trie_drop_image(&trie->top);
		write_queue_set(MAP_ROOTS, &trie->key, root);
		if (!root)
			g_hash_table_remove(tries, trie);
	}
	g_hash_table_remove_all(unsettled);
}

void trie_free(void)
{
	g_clear_pointer(&unsettled, g_hash_table_unref);
	g_clear_pointer(&tries, g_hash_table_unref);
}
