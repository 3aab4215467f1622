/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The longest prefix match, in the layout that include/trie.h describes. */
#pragma once

#include "store.h"

enum {
	RUNS_IN_LINE = 64 / sizeof(ref_t),
	PREFETCHED_LINES = 3,
};

static __always_inline ref_t trie_root(__u32 table, bool ip4)
{
	struct root_key key = { .table = table, .is_ip4 = ip4 };
	const ref_t *root;

	if (likely(table < DIRECT_TABLES))
		return READ_ONCE(settings.roots[bounded(table * 2 + ip4, 2 * DIRECT_TABLES - 1)]);
	root = bpf_map_lookup_elem(&root_hash, &key);
	return root ? *root : 0;
}

/*
 * BPF has no prefetch, but a load will do. Most branches are short, and their runs then come from
 * memory together with the bitmap that chooses among them, and not after it.
 */
static __always_inline void prefetch_runs(const struct trie_branch *branch)
{
	for (__u32 line = 0; line < PREFETCHED_LINES; line++)
		(void)READ_ONCE(branch->runs[RUNS_IN_LINE / 2 + line * RUNS_IN_LINE]);
}

static __always_inline __u32 count_bits(__u32 x)
{
	x -= x >> 1 & 0x55555555;
	x = (x & 0x33333333) + (x >> 2 & 0x33333333);
	return ((x + (x >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24;
}

static __always_inline ref_t follow_branch(const struct trie_branch *branch, __u8 slot)
{
	const struct trie_group *group = &branch->groups[slot / TRIE_GROUP];
	__u32 begun = count_bits(group->starts << (TRIE_GROUP - 1 - slot % TRIE_GROUP));

	prefetch_runs(branch);
	return READ_ONCE(branch->runs[bounded(group->before + begun - 1, MAX_BRANCH_RUNS - 1)]);
}

static __always_inline ref_t follow_skip(const struct trie_skip *skip, __u32 len,
					 const union ip6_addr *addr, __u32 *depth)
{
	__u64 half = bpf_be64_to_cpu(addr->half[bounded(*depth / sizeof(half), 1)]);
	__u64 differing = (half << *depth % sizeof(half) * 8) ^ skip->bits;

	*depth += len / 8;
	return differing >> (HALF_BITS - len) ? READ_ONCE(skip->miss) : READ_ONCE(skip->hit);
}

/* Advances `depth` to the next byte of the address that is to be examined. */
static __always_inline ref_t follow_node(ref_t ref, const union ip6_addr *addr, __u32 *depth)
{
	const union trie_entry *node = entry_at(trie, ref_index(ref));
	__u8 slot;

	if (ref >= make_ref(REF_HALF, 0))
		return follow_skip(&node->skip, HALF_BITS, addr, depth);
	if (ref >= make_ref(REF_SKIP, 0))
		return follow_skip(&node->skip, (__u8)node->skip.bits, addr, depth);
	slot = addr->bytes[bounded((*depth)++, sizeof(*addr) - 1)];
	return ref >= make_ref(REF_BRANCH, 0) ? follow_branch(&node->branch, slot) :
						READ_ONCE(node->fan[slot]);
}

static __always_inline ref_t trie_lookup(__u32 table, const union ip6_addr *addr, bool ip4)
{
	ref_t ref = trie_root(table, ip4);
	/* If the verifier knew this to be zero, it would track every value through every step. */
	__u32 depth = READ_ONCE(settings.zero);

	for (__u32 step = 0; step < sizeof(*addr) && ref_is_trie_node(ref); step++)
		ref = follow_node(ref, addr, &depth);
	return ref ?: make_ref(REF_DROP, REASON_NO_ROUTE);
}
