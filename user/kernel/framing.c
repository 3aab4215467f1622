// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/framing.h"

#include <linux/if_arp.h>
#include <linux/if_packet.h>

/* The bare types are those for which a redirect at tc strips the Ethernet header. */
enum framing framing_of(const struct link *link)
{
	bool has_one_peer = (link->flags & (IFF_POINTOPOINT | IFF_BROADCAST)) == IFF_POINTOPOINT;

	switch (link->type) {
	case ARPHRD_ETHER:
	case ARPHRD_LOOPBACK:
		return FRAMING_ETHERNET;
	case ARPHRD_IPGRE:
		return has_one_peer ? FRAMING_NONE : FRAMING_NEIGHBOR;
	case ARPHRD_TUNNEL:
	case ARPHRD_SIT:
		return has_one_peer ? FRAMING_NONE : FRAMING_ROUTE;
	case ARPHRD_TUNNEL6:
	case ARPHRD_IP6GRE:
	case ARPHRD_NONE:
	case ARPHRD_VOID:
	case ARPHRD_RAWIP:
	case ARPHRD_PPP:
		return FRAMING_NONE;
	default:
		return FRAMING_FOREIGN;
	}
}

bool framing_carries_only_ip(const struct link *link)
{
	static const char *const kinds[] = { "wireguard", "xfrm", "vti", "vti6", NULL };

	return g_strv_contains(kinds, link->kind);
}

bool framing_needs_neighbor(const struct link *link)
{
	return framing_of(link) == FRAMING_NEIGHBOR ||
	       (link->type == ARPHRD_ETHER && !(link->flags & IFF_NOARP));
}

bool framing_send(int socket, int ifindex, const uint8_t *mac, uint16_t ethertype,
		  const void *packet, size_t len)
{
	/* The kernel wants room for the device's own kind of address, even where it reads none. */
	union {
		struct sockaddr_storage room;
		struct sockaddr_ll link;
		struct sockaddr any;
	} to = {};

	to.link = (struct sockaddr_ll){
		.sll_family = AF_PACKET,
		.sll_protocol = ethertype,
		.sll_ifindex = ifindex,
		.sll_halen = ETH_ALEN,
	};
	memcpy(to.link.sll_addr, mac, ETH_ALEN);
	return sendto(socket, packet, len, 0, &to.any, sizeof(to)) >= 0;
}
