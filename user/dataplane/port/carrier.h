/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Linux announces a lost carrier at once only if no link has changed in the last second. So while
 * any group has a backup to move to, the daemon polls the core ports.
 */
#pragma once

#include <event2/event.h>

void carrier_start(struct event_base *loop);
void carrier_stop(void);
/* Starts or stops polling, as there is need. */
void carrier_settle(void);
