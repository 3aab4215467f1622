/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Per-CPU state. Each possible CPU has a row in the per-CPU arrays. A ledger is a private copy of
 * all the objects' counters, which is large, so on a big machine only busy rows get one and the
 * others share. include/maps/rows.h has the layout.
 */
#pragma once

#include "dataplane/maps/loader.h"

/* The number of rows that packets from the network can use. The daemon's two rows follow them. */
unsigned int rows_for_packets(void);
/*
 * Returns how many ledgers new programs need, the daemon's included. `previous` is the programs
 * that they replace, or NULL.
 */
unsigned int rows_plan_ledgers(const struct programs *previous);
/* Shares out the ledgers. No packet may have run in `loaded` yet. */
void rows_assign_ledgers(struct programs *loaded);

/* Once a second: gives a ledger to each row that has become busy. Returns whether it ran out. */
bool rows_reward_busy(void);
/* Asks for no more ledgers than the programs have now, since the kernel has refused more. */
void rows_cap_ledgers(void);

/* `sent_by_row` tells which rows were busy under an earlier daemon. */
void rows_start(void (*sent_by_row)(uint64_t *sent, unsigned int rows));
void rows_stop(void);
