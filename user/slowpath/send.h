/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How the daemon's packets get out. */
#pragma once

#include "kernel/mirror.h"
#include "slowpath/packet.h"

bool send_open(GError **error);
void send_close(void);

/* Sends a finished packet to a neighbour. `port` is charged with a failure. */
void send_to_mac(int ifindex, const uint8_t *mac, uint16_t ethertype, const void *packet,
		 size_t len, uint32_t port);

/* Where a packet of this node's own sets out from. */
struct origin {
	uint32_t table;
	bool customer; /* it is about a customer's own packet */
	bool alert;    /* if it leaves under labels, it gets a Router Alert label too */
};

/*
 * Delivers to this host through the device that has the address, or its VRF, so that the packet
 * stays in that table.
 */
void send_to_self(int ifindex, const struct addr *destination, const void *packet, size_t len);
/* Routes the packet, as the fast path would a received one. */
void send_routed(struct origin origin, uint16_t ethertype, const void *packet, size_t len);
