/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Writes to the maps that have keys. They wait in a queue, because what they refer to may be in a
 * pool that has yet to reach its map.
 */
#pragma once

#include <glib.h>

#include "kernel/mirror.h"
#include "maps.h"

/* X(id, map, key, what it holds, limit) */
#define QUEUED_MAPS(X)                                                                            \
	X(ROOTS, "root_hash", struct root_key, "tables", MAX_TABLES)                              \
	X(NEIGHBORS, "neighbors", struct scoped_addr, "neighbours", MAX_NEIGHBORS)                \
	X(PORTS, "port_hash", uint32_t, "interfaces", MAX_INTERFACES)                             \
	X(STACKED, "stacked_macs", struct stacked_mac, "stacked addresses", MAX_STACKED_MACS)     \
	X(DOMAIN, "domain", struct fib_key, "domain prefixes", MAX_DOMAIN_PREFIXES)               \
	X(VPN_ADDRESSES, "vpn_addresses", struct fib_key, "addresses in VPNs", MAX_VPN_ADDRESSES) \
	X(TABLE_NODES, "table_nodes", struct table_key, "tables with ip rules", MAX_TABLES)       \
	X(PROXIED, "proxied", struct scoped_addr, "proxied addresses", MAX_NEIGHBORS)             \
	X(KEYS, "key_ids", uint32_t, "keys", MAX_KEYS)                                            \
	X(CIRCUITS, "circuits", struct circuit_key, "VLANs", MAX_CIRCUITS)                        \
	X(PEERS, "peers", struct scoped_addr, "peers", MAX_PEERS)                                 \
	X(MACS, "macs", struct mac_key, "MAC addresses", MAX_MACS)                                \
	X(LABELS, "label_table", uint32_t, "labels", LABEL_SPACE)                                 \
	X(CONTEXT_LABELS, "context_labels", struct context_label, "mirrored labels",              \
	  MAX_CONTEXT_LABELS)

enum queued_map {
#define X(id, ...) MAP_##id,
	QUEUED_MAPS(X)
#undef X
	QUEUED_MAP_COUNT
};

/* A value of 0 deletes the key. */
void write_queue_set(enum queued_map map, const void *key, uint32_t value);

/*
 * For a map that is a set: changes its keys from those of `before`, which may be NULL, to those of
 * `after`.
 */
void write_queue_set_members(enum queued_map map, GHashTable *before, GHashTable *after);

/* Performs the queued writes. Those that the kernel refuses are kept for the next call. */
bool write_queue_flush(GError **error);
void write_queue_free(void);

struct fib_key fib_key_of(uint32_t table, const struct prefix *prefix);
struct scoped_addr scoped_from_neighbor(const struct neighbor_key *key);
struct neighbor_key scoped_to_neighbor(const struct scoped_addr *scoped);
