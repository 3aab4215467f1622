/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Counters. A counter's value is the sum of its copies in the CPUs' rows or ledgers (rows.h) and in
 * the daemon's own, which also holds what earlier programs counted. Nothing is kept outside the
 * maps, so nothing is lost when the daemon ends.
 */
#pragma once

#include "dataplane/maps/loader.h"
#include "dataplane/maps/traffic.h"

/* `identity` finds it again after a restart: see object_identity(). */
uint32_t counter_new(uint64_t identity);
void counter_free(uint32_t counter);
struct traffic counter_read(uint32_t counter);
void counter_add(uint32_t counter, const struct counter *more);
struct counter_owner *counter_owner(uint32_t counter);
/* Returns a table from identities to counters, which is valid until a pool next changes. */
GHashTable *counters_by_identity(void);

/* Readies the counters of a slot of POOL_PORTS that has just been taken. Returns their handle. */
uint32_t port_counters_new(uint32_t port, uint64_t identity);
/* Frees a port's counters, but keeps its drops in the totals. */
void port_counters_free(uint32_t handle);
struct port_traffic port_counters_read(uint32_t port);
void port_counters_add(uint32_t port, const struct port_counters *more);
void port_counters_add_drop(uint32_t port, enum reason reason);

/* Adds the packets that each of the first `rows` rows has sent to its element of `sent`. */
void counters_sent_by_row(const struct programs *of, uint64_t *sent, unsigned int rows);
/* Takes over what `old` counted. No packet may be running in it. */
void counters_inherit(const struct programs *old);
