/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Sees to it that the programs go on running on every port. Other tools remove them or get in
 * front of them, and drivers drop them, mostly with no message.
 */
#pragma once

#include <event2/event.h>

void watchdog_start(struct event_base *loop);
void watchdog_stop(void);
