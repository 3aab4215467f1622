/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Packet Too Big from the core (RFC 8754 §5.4), or Fragmentation Needed about a UDP tunnel. One to
 * an address of the host goes to the kernel like any packet, and a raw socket has a copy. One to a
 * locator or a SID comes up the ring.
 */
#pragma once

#include <event2/event.h>
#include <glib.h>
#include <stdbool.h>

#include "maps.h"

bool too_big_listen(struct event_base *loop, GError **error);
void too_big_stop(void);
/* If it is not believed, it is dropped for the reason in its `detail`. */
void too_big_take(const struct punt *punt);
