/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Logs what must not wait for somebody to run `doctor`: traffic that escapes an IPsec policy. */
#pragma once

#include <event2/event.h>
#include <stdbool.h>

/* After the data plane. It cannot fail. */
bool alarm_start(struct event_base *loop);
void alarm_stop(void);
