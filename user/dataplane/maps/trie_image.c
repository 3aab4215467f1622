// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Packs the trie's nodes into the map. A node's packed form there is its image. */
#include <glib.h>
#include <string.h>

#include "dataplane/maps/pool.h"
#include "dataplane/maps/trie_node.h"
#include "trie.h"

_Static_assert(sizeof(union trie_entry) / PACKED_UNIT <= POOL_LONGEST_RUN,
	       "a node is one run of its pool");

void trie_drop_image(struct trie_node *node)
{
	if (node->units)
		pool_retire_run(POOL_TRIE, ref_index(node->image), node->units);
	node->units = 0;
	node->clean = false;
}

/* Whether the image has the layout of `entry`, and so can be updated in place word by word. */
static bool has_shape(const struct trie_node *node, enum ref_kind kind,
		      const union trie_entry *entry)
{
	const union trie_entry *old = pool_at(POOL_TRIE, ref_index(node->image));

	if (!node->units || ref_kind(node->image) != kind)
		return false;
	if (kind == REF_BRANCH)
		return memcmp(old->branch.groups, entry->branch.groups,
			      sizeof(old->branch.groups)) == 0;
	return kind == REF_FAN || old->skip.bits == entry->skip.bits;
}

/* Makes the first `size` bytes of `entry` the node's image. */
static void store(struct trie_node *node, enum ref_kind kind, const union trie_entry *entry,
		  size_t size)
{
	if (has_shape(node, kind, entry)) {
		ref_t *words = pool_at(POOL_TRIE, ref_index(node->image));

		for (size_t i = 0; i < size / sizeof(*words); i++)
			if (words[i] != entry->fan[i])
				PUBLISH(words[i], entry->fan[i]);
		return;
	}
	trie_drop_image(node);
	node->units = pool_run_for(POOL_TRIE, size);
	node->image = make_ref(kind, pool_take_run(POOL_TRIE, node->units));
	memcpy(pool_at(POOL_TRIE, ref_index(node->image)), entry, size);
}

/* Longer prefixes come later in the node, and so paint over shorter ones. */
static void paint(ref_t slots[TRIE_SLOTS], const struct trie_node *node, unsigned int depth,
		  ref_t inherited)
{
	for (int slot = 0; slot < TRIE_SLOTS; slot++)
		slots[slot] = inherited;
	for (const struct trie_item *item = node->items; item < node->items + node->count; item++) {
		if (item->bits == ITEM_CHILD)
			slots[item->byte] = trie_image(item->child, depth + 1, slots[item->byte]);
		else
			for (int i = 0; i < TRIE_SLOTS >> item->bits; i++)
				slots[item->byte + i] = item->ref;
	}
}

/* Returns its size, or 0 if a fan would be better. */
static size_t pack_branch(struct trie_branch *branch, const ref_t slots[TRIE_SLOTS])
{
	unsigned int runs = 0;

	for (unsigned int slot = 0; slot < TRIE_SLOTS; slot++) {
		struct trie_group *group = &branch->groups[slot / TRIE_GROUP];

		if (slot % TRIE_GROUP == 0)
			*group = (struct trie_group){ .before = runs };
		if (slot && slots[slot] == slots[slot - 1])
			continue;
		if (runs == MAX_BRANCH_RUNS)
			return 0;
		group->starts |= 1U << slot % TRIE_GROUP;
		branch->runs[runs++] = slots[slot];
	}
	return offsetof(struct trie_branch, runs) + runs * sizeof(*branch->runs);
}

static void write_slots(struct trie_node *node, unsigned int depth, ref_t inherited)
{
	union trie_entry whole, packed;
	size_t size;

	paint(whole.fan, node, depth, inherited);
	size = pack_branch(&packed.branch, whole.fan);
	if (size)
		store(node, REF_BRANCH, &packed, size);
	else
		store(node, REF_FAN, &whole, sizeof(whole.fan));
}

static unsigned int bits_of(const struct trie_item *item)
{
	return MIN(item->bits, 8U);
}

/* Whether a skip of `len` bits, from the byte `depth`, can take in the node after `item`. */
static bool goes_on(const struct trie_item *item, unsigned int depth, unsigned int len)
{
	if (item->bits != ITEM_CHILD || item->child->count != 1 ||
	    (depth * 8 + len) % HALF_BITS == 0)
		return false;
	/* The last byte holds either the length or eight more bits. */
	return len < HALF_BITS - 8 || bits_of(item->child->items) == 8;
}

static void write_skip(struct trie_node *first, unsigned int depth, ref_t inherited)
{
	struct trie_skip skip = { .miss = inherited };
	union trie_entry entry;
	const struct trie_item *item = first->items;
	unsigned int len = 0;

	for (;; item = item->child->items) {
		skip.bits |= (uint64_t)item->byte << (HALF_BITS - 8 - len);
		len += bits_of(item);
		if (!goes_on(item, depth, len))
			break;
		trie_drop_image(item->child);
	}
	if (len < HALF_BITS)
		skip.bits |= len;
	skip.hit = item->bits == ITEM_CHILD ? trie_image(item->child, depth + len / 8, inherited) :
					      item->ref;
	entry.skip = skip;
	store(first, len < HALF_BITS ? REF_SKIP : REF_HALF, &entry, sizeof(skip));
}

ref_t trie_image(struct trie_node *node, unsigned int depth, ref_t inherited)
{
	if (node->clean && node->inherited == inherited)
		return node->image;
	if (node->count == 1)
		write_skip(node, depth, inherited);
	else
		write_slots(node, depth, inherited);
	node->clean = true;
	node->inherited = inherited;
	return node->image;
}
