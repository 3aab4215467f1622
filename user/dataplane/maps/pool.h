/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * This directory is the daemon's access to the BPF maps, and knows nothing of routing. loader.h
 * loads the programs. Array maps are pools, whose entries the daemon writes in place through shared
 * memory. Maps with keys are written through write_queue.h, and prefixes through tries.h.
 *
 * An entry is taken, filled, and only then published in something that packets read. When it is no
 * longer wanted it is retired, and it is reused only after an RCU grace period.
 *
 * When one pool runs out, all of them move from their maps to the heap. Packets go on reading the
 * maps as they were until the loader puts the pools into larger ones.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "trie.h"

/* Stores a word that packets may be reading, ordered after the writes of all that it refers to. */
#define PUBLISH(word, value) __atomic_store_n(&(word), value, __ATOMIC_RELEASE)

/* X(id, map, entry, whether it is packed, first capacity). */
#define POOLS(X)                                                           \
	X(PORTS, "ports", struct port_entry, false, 64)                    \
	X(ADJACENCIES, "adjacencies", struct adjacency_entry, false, 4096) \
	X(INDIRECTS, "indirects", struct indirect_entry, false, 8192)      \
	X(GROUPS, "groups", struct group_entry, false, 512)                \
	X(SIDS, "sids", struct sid_entry, true, 16384)                     \
	X(ROUTES, "routes", struct route_entry, false, 4096)               \
	X(ENCAPS, "encaps", struct encap_entry, false, 2048)               \
	X(STACKS, "stacks", struct stack_entry, true, 16384)               \
	X(BRIDGES, "bridges", struct bridge_entry, false, 64)              \
	X(MEMBERS, "members", struct member_entry, false, 1024)            \
	X(TRIE, "trie", union trie_entry, true, 32768)                     \
	X(RULES, "rules", struct rule_entry, false, 4 * MAX_RULES)         \
	X(CONDITIONS, "conditions", struct condition_entry, true, 4096)    \
	X(KEYS, "keys", struct key_entry, false, 1)                        \
	X(COUNTERS, "counter_owners", struct counter_owner, false, 4096)

enum pool_id {
#define X(id, ...) POOL_##id,
	POOLS(X)
#undef X
	POOL_COUNT
};

enum {
	POOL_LONGEST_RUN = 64
};

void pools_init(void);
void pools_free(void);

/*
 * Returns the index of a zeroed entry, never 0. This may move every entry of every pool, so
 * pointers from pool_at() do not survive it.
 */
uint32_t pool_take(enum pool_id id);
void *pool_at(enum pool_id id, uint32_t index);
/* Frees an entry. It stays as it is for as long as a packet may still get to it. */
void pool_retire(enum pool_id id, uint32_t index);
/* The same for `count` entries in a row, up to POOL_LONGEST_RUN. */
uint32_t pool_take_run(enum pool_id id, uint32_t count);
void pool_retire_run(enum pool_id id, uint32_t index, uint32_t count);
/* The length of the run that holds the first `size` bytes of an entry: 1, unless it is packed. */
uint32_t pool_run_for(enum pool_id id, size_t size);
/* Entries from this index on have never been taken, and may not be read. */
uint32_t pool_extent(enum pool_id id);
/* Declares that no map refers any longer to the entries that have been retired so far. */
void pools_unreferenced(void);

/* The rest is for the loader. */
const char *pool_map_name(enum pool_id id);
uint32_t pool_capacity(enum pool_id id);
/* The pool grows past `ceiling` only when that many entries are not enough. */
void pool_set_ceiling(enum pool_id id, uint32_t ceiling);
bool pools_are_mapped(void);
/* Moves each pool into its element of `memory`, which stays the caller's. */
void pools_map(void *const memory[POOL_COUNT]);
void pools_unmap(void);
