/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A packet works in one row of the per-CPU arrays, which no other packet uses meanwhile:
 *
 *   0 ...            one for each possible CPU, by its number
 *   ...              spare rows, only on a kernel where one packet can preempt another
 *   daemon_row       the daemon's packets
 *   daemon_row + 1   its rehearsals, which count for nothing
 *
 * The counters of SIDs and routes take megabytes for each CPU, and a virtual machine may report
 * hundreds that it does not have or does not forward on. So `counters` is an array of ledgers, each
 * with a counter for every object, and only a busy row has a ledger to itself. The other rows add
 * to the first ledger atomically, which is as exact but slower. The last ledger is the daemon's.
 */
#pragma once

#include "capacity.h"
#include "wire.h"

/* As a row's first counter, this puts every counter beyond the array. */
#define NO_LEDGER 0x80000000U
/* The loader replaces this operand by whether packets on one CPU can interleave. */
#define INTERLEAVING_OPERAND 0x7372627066525421ULL

enum {
	RECENT_COUNTS = 32,
	MAX_SPARE_ROWS = 128,
};

_Static_assert(RECENT_COUNTS >= 3 * MAX_PASSES, "a pass matches a SID, a route and a list");

struct row_entry {
	__u32 first_counter; /* of its ledger, or NO_LEDGER */
	__u32 first_hmac;    /* of the HMAC cache that goes with the ledger, or NO_LEDGER */
	__u32 shared_counts; /* how many counts it has added to the shared ledger */
	/* The counters that the latest of those went to, for a trace. */
	__u32 recent[RECENT_COUNTS];
} __attribute__((aligned(64)));

/* Used only where packets interleave. Old and new programs share these, as they do a trace's rows.
 */
struct row_lock {
	__u32 taken;
} __attribute__((aligned(64)));
