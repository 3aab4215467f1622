/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The link header that a device needs, and how the device learns where a packet is to go. */
#pragma once

#include "kernel/mirror.h"

enum framing {
	FRAMING_ETHERNET,
	/* The rest are bare: they have no Ethernet header. */
	FRAMING_NONE,	  /* WireGuard, tun, PPP, and a tunnel with a remote address */
	FRAMING_NEIGHBOR, /* multipoint GRE, whose neighbours' link addresses are IPv4 addresses */
	FRAMING_ROUTE,	  /* ipip or sit with no remote address, which reads the packet's route */
	FRAMING_FOREIGN,  /* a header of another kind, such as InfiniBand's */
};

enum framing framing_of(const struct link *link);

static inline bool link_is_bare(const struct link *link)
{
	return framing_of(link) != FRAMING_ETHERNET;
}

/* Whether only a packet that the kernel has routed can be sent there. */
static inline bool framing_needs_route(const struct link *link)
{
	return framing_of(link) == FRAMING_ROUTE || framing_of(link) == FRAMING_FOREIGN;
}

/* Whether nothing can be sent to a neighbour until the kernel has its link address. */
bool framing_needs_neighbor(const struct link *link);
bool framing_carries_only_ip(const struct link *link);
/*
 * Sends from a packet socket of type SOCK_DGRAM, for which the device makes its own header. `mac`
 * is as in struct neighbor. Returns whether the kernel took the packet.
 */
bool framing_send(int socket, int ifindex, const uint8_t *mac, uint16_t ethertype,
		  const void *packet, size_t len);
