/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The FIB's layout: a trie that takes a byte of the address at each step. Every prefix is pushed to
 * the leaves, so the first reference that is not a node is the answer.
 *
 * A fan has all 256 slots. A branch stores each run of equal slots once, and finds a slot's run by
 * counting bits, as Poptrie does (Asai and Ohara, SIGCOMM 2015). A skip node stands for a series of
 * steps that each have only one child. Thus a full table fits in a CPU's last-level cache.
 */
#pragma once

#include "maps.h"

enum {
	TRIE_SLOTS = 256,
	TRIE_GROUP = 32, /* slots under one bitmap */
	/* With more runs than this, a fan is less than twice as large, and is quicker to follow. */
	MAX_BRANCH_RUNS = TRIE_SLOTS / 2,
	HALF_BITS = 64,
};

struct trie_group {
	__u32 starts; /* a bit for each slot that begins a run */
	__u32 before; /* the runs that begin in earlier groups */
};

struct trie_branch {
	struct trie_group groups[TRIE_SLOTS / TRIE_GROUP];
	ref_t runs[MAX_BRANCH_RUNS];
};

/* A skip node. The bits that it compares lie within one 64-bit half of the address. */
struct trie_skip {
	__u64 bits; /* aligned to the top; unless it is REF_HALF, the low byte holds their number */
	ref_t hit;
	ref_t miss;
};

/* The array is packed: an entry takes only the room that its kind and its runs need. */
union trie_entry {
	ref_t fan[TRIE_SLOTS];
	struct trie_branch branch;
	struct trie_skip skip;
};
