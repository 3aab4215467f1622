/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Packet Too Big from the core (RFC 8754 §5.4), or Fragmentation Needed about a UDP tunnel. An
 * error that is sent to an address of the host goes to the kernel, and is read from a raw socket.
 * One that is sent to a locator or a SID comes through the ring buffer.
 */
#pragma once

#include <event2/event.h>
#include <glib.h>
#include <stdbool.h>

#include "maps.h"

bool too_big_listen(struct event_base *loop, GError **error);
void too_big_stop(void);
/* An error that is not accepted counts as a drop, for the reason in the punt's `detail`. */
void too_big_take(const struct punt *punt);
