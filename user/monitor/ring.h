/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The probes that the programs hand over, since the kernel would not deliver them. */
#pragma once

#include "monitor/datagram.h"

/*
 * Has the monitors' thread call `receive`, with the lock held. A damaged packet gives a datagram
 * with only its destination port. Does nothing if the ring is open already, and sets errno if it
 * fails.
 */
bool ring_open(int map_fd, void (*receive)(struct datagram *datagram));
void ring_close(void);
