/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The maps. The daemon sizes the arrays before it loads the programs. */
#pragma once

#include "base.h"
#include "trie.h"

/* Weak, because the XDP and tc objects both declare them and are linked into one. */
#define ARRAY(name, entry, flags)                 \
	struct {                                  \
		__uint(type, BPF_MAP_TYPE_ARRAY); \
		__uint(map_flags, flags);         \
		__uint(max_entries, 1);           \
		__type(key, __u32);               \
		__type(value, entry);             \
	} name __weak SEC(".maps")

/*
 * An array that the usual packet reads. It is a single map value, so reaching an entry costs no
 * lookup, but it cannot outgrow MAX_DIRECT_BYTES.
 */
#define DIRECT(name, entry) DIRECT_IN_STEPS(name, entry, sizeof(entry))
/* The same, for entries whose ends are often unused. More of them then stay in the CPU's caches. */
#define PACKED(name, entry) DIRECT_IN_STEPS(name, entry, PACKED_UNIT)

#define DIRECT_IN_STEPS(name, entry, stride)                                            \
	typedef entry name##_entry_t;                                                   \
	typedef __u8 name##_step_t[stride];                                             \
	_Static_assert((stride) % 8 == 0 || (stride) == sizeof(ref_t), "pools pad it"); \
	struct {                                                                        \
		__uint(type, BPF_MAP_TYPE_ARRAY);                                       \
		__uint(map_flags, BPF_F_MMAPABLE);                                      \
		__uint(max_entries, 1);                                                 \
		__uint(key_size, sizeof(__u32));                                        \
		__uint(value_size, stride);                                             \
	} name __weak SEC(".maps")

#define KEYED(name, kind, key_bytes, capacity)        \
	struct {                                      \
		__uint(type, kind);                   \
		__uint(map_flags, BPF_F_NO_PREALLOC); \
		__uint(max_entries, capacity);        \
		__uint(key_size, key_bytes);          \
		__uint(value_size, sizeof(ref_t));    \
	} name __weak SEC(".maps")

struct settings settings __weak;
/* A direct array has no BTF. This puts its entry's type where the next daemon can find it. */
struct port_counters port_counters_layout __weak;

DIRECT(ports, struct port_entry);
DIRECT(adjacencies, struct adjacency_entry);
DIRECT(indirects, struct indirect_entry);
ARRAY(groups, struct group_entry, BPF_F_MMAPABLE);
PACKED(sids, struct sid_entry);
DIRECT(routes, struct route_entry);
ARRAY(encaps, struct encap_entry, BPF_F_MMAPABLE);
PACKED(stacks, struct stack_entry);
ARRAY(bridges, struct bridge_entry, BPF_F_MMAPABLE);
ARRAY(members, struct member_entry, BPF_F_MMAPABLE);
PACKED(trie, union trie_entry);
ARRAY(rules, struct rule_entry, BPF_F_MMAPABLE);
ARRAY(keys, struct key_entry, BPF_F_MMAPABLE);
DIRECT(label_table, ref_t);

/* Ledgers, and then the arrays that have a row for each CPU. maps/rows.h describes both. */
ARRAY(counters, struct counter, BPF_F_MMAPABLE);
DIRECT(rows, struct row_entry);
DIRECT(row_locks, struct row_lock);
DIRECT(port_counters, struct port_counters);
DIRECT(fib_cache, struct fib_cache_entry);
ARRAY(punt_budgets, struct punt_budget, 0);
ARRAY(scratches, struct scratch, 0);
ARRAY(hmac_cache, struct hmac_cache_entry, 0);

KEYED(port_hash, BPF_MAP_TYPE_HASH, sizeof(__u32), MAX_INTERFACES);
KEYED(neighbors, BPF_MAP_TYPE_HASH, sizeof(struct scoped_addr), MAX_NEIGHBORS);
KEYED(root_hash, BPF_MAP_TYPE_HASH, sizeof(struct root_key), 4 * MAX_TABLES);
KEYED(domain, BPF_MAP_TYPE_LPM_TRIE, sizeof(struct fib_key), MAX_DOMAIN_PREFIXES + 2 * MAX_SIDS);
KEYED(key_ids, BPF_MAP_TYPE_HASH, sizeof(__be32), MAX_KEYS);
KEYED(circuits, BPF_MAP_TYPE_HASH, sizeof(struct circuit_key), 2 * MAX_CIRCUITS);
KEYED(peers, BPF_MAP_TYPE_HASH, sizeof(struct scoped_addr), MAX_PEERS);
KEYED(context_labels, BPF_MAP_TYPE_HASH, sizeof(struct context_label), MAX_CONTEXT_LABELS);

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, MAX_MACS);
	__type(key, struct mac_key);
	__type(value, struct mac_entry);
} macs __weak SEC(".maps");

/* No program reads these two. They are bound to the tc program, for the next daemon to find. */
ARRAY(counter_owners, struct counter_owner, BPF_F_MMAPABLE);

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, 4 * MAX_INTERFACES);
	__type(key, struct link_key);
	__type(value, __u8);
} promiscuous __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 2 << 20);
} punts __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 1 << 20);
} probes __weak SEC(".maps");

/* An entry of an ARRAY, or NULL. */
#define array_at(array, index) \
	((typeof((array)->value))bpf_map_lookup_elem(array, &(__u32){ index }))

/*
 * An entry of a direct array, or the first entry if the index is out of range. The loader replaces
 * the map by the address of its value, and the constant by the offset of its last entry.
 */
#define entry_at(name, index)                                                         \
	({                                                                            \
		name##_entry_t *element;                                              \
                                                                                      \
		asm("%0 = %1 ll\n"                                                    \
		    "if %2 > %3 goto +1\n"                                            \
		    "%0 += %2"                                                        \
		    : "=&r"(element)                                                  \
		    : "i"(&name), "r"((__u64)(__u32)(index) * sizeof(name##_step_t)), \
		      "i"(sizeof(*element)));                                         \
		element;                                                              \
	})
