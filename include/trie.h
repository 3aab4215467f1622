/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The FIB's layout: a trie that takes a byte of the address at each step. Every prefix is pushed to
 * the leaves, so the first reference that is not a node is the answer.
 *
 * A fan has all 256 slots. A branch stores each run of equal slots once, and finds a slot's run by
 * counting bits, as Poptrie does (Asai and Ohara, SIGCOMM 2015). A chain stands for steps that have
 * only one way on. A full table so fits in a CPU's last cache.
 */
#pragma once

#include "maps.h"

enum {
	TRIE_SLOTS = 256,
	TRIE_GROUP = 32, /* slots under one bitmap */
	/* Past this, a fan is not twice the size, and is the quicker to follow. */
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

/* It stays within one half of the address. */
struct trie_skip {
	__u64 bits; /* from the top down; unless it is REF_HALF, the low byte says how many */
	ref_t hit;
	ref_t miss;
};

/* Packed: only as much of it exists as its kind and its runs need. */
union trie_entry {
	ref_t fan[TRIE_SLOTS];
	struct trie_branch branch;
	struct trie_skip skip;
};
