/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Linux tells of a lost carrier at once only if no link has had news in the last second. So while
 * anything has a backup to move to, the daemon asks.
 */
#pragma once

#include <event2/event.h>

void carrier_start(struct event_base *loop);
void carrier_stop(void);
/* Starts or stops asking, as there is need. */
void carrier_settle(void);
