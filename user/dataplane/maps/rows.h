/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How many rows the per-CPU arrays have, and which have a ledger of their own (maps/rows.h). */
#pragma once

#include "dataplane/maps/loader.h"

/* Those that packets from the network can be in. The daemon's two follow them. */
unsigned int rows_for_packets(void);
/* The ledgers, the daemon's too, that programs need which replace `previous`, if there are any. */
unsigned int rows_plan_ledgers(const struct programs *previous);
/* Shares them out, before a packet runs in `loaded`. */
void rows_assign_ledgers(struct programs *loaded);

/* Once a second: gives a ledger to each row that has become busy. Returns whether it ran out. */
bool rows_reward_busy(void);
/* The kernel has refused more ledgers than the programs have. */
void rows_cap_ledgers(void);

/* `sent_by_row` tells which rows were busy under an earlier daemon. */
void rows_start(void (*sent_by_row)(uint64_t *sent, unsigned int rows));
void rows_stop(void);
