/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How many rows the per-CPU arrays have, and which have a ledger of their own (maps/rows.h). */
#pragma once

#include <event2/event.h>

#include "dataplane/loader.h"

/* Those that packets from the network can be in. The daemon's two follow them. */
unsigned int rows_for_packets(void);
/* The ledgers, the daemon's too, that programs need which replace `previous`, if there are any. */
unsigned int rows_plan_ledgers(const struct programs *previous);
/* Shares them out, before a packet runs in `loaded`. */
void rows_assign_ledgers(struct programs *loaded);

/* Each second, gives a ledger to every row that has become busy. */
bool rows_start(struct event_base *loop);
void rows_stop(void);
