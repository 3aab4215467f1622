// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/send.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.h"
#include "dataplane/exchange.h"
#include "kernel/framing.h"

enum {
	SEND_BUFFER = 2 << 20,
};

/* None of them receives anything. */
static int link_socket = -1, raw4_socket = -1, raw6_socket = -1;

bool send_open(GError **error)
{
	int flags = SOCK_NONBLOCK | SOCK_CLOEXEC, size = SEND_BUFFER;
	uint64_t cookie = 0;

	link_socket = socket(AF_PACKET, SOCK_DGRAM | flags, 0);
	if (link_socket < 0)
		return refuse(error, "cannot open a packet socket: %s", g_strerror(errno));
	setsockopt(link_socket, SOL_SOCKET, SO_SNDBUFFORCE, &size, sizeof(size));
	getsockopt(link_socket, SOL_SOCKET, SO_COOKIE, &cookie, &(socklen_t){ sizeof(cookie) });
	exchange_exempt(cookie);
	raw4_socket = socket(AF_INET, SOCK_RAW | flags, IPPROTO_RAW);
	raw6_socket = socket(AF_INET6, SOCK_RAW | flags, IPPROTO_RAW);
	return true;
}

static void close_socket(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

void send_close(void)
{
	close_socket(&link_socket);
	close_socket(&raw4_socket);
	close_socket(&raw6_socket);
}

/* Has the kernel route it: out of a device or within a VRF, unless `bound_to` is 0. */
static bool send_by_kernel(int bound_to, const struct addr *destination, const void *packet,
			   size_t len)
{
	int fd = destination->family == AF_INET ? raw4_socket : raw6_socket;
	union {
		struct sockaddr any;
		struct sockaddr_in ip4;
		struct sockaddr_in6 ip6;
	} to = { .ip6.sin6_family = destination->family };

	memcpy(destination->family == AF_INET ? (void *)&to.ip4.sin_addr : &to.ip6.sin6_addr,
	       destination->bytes, addr_size(destination));
	return !setsockopt(fd, SOL_SOCKET, SO_BINDTOIFINDEX, &bound_to, sizeof(bound_to)) &&
	       sendto(fd, packet, len, 0, &to.any, sizeof(to)) >= 0;
}

/*
 * For a device that needs the packet's kernel route. If there is none, a bound socket would assume
 * that the destination is on the link, so this checks first.
 */
static bool send_by_route(int ifindex, uint16_t ethertype, const void *packet, size_t len)
{
	struct ip_packet ip;

	return ip_packet_parse(&ip, ethertype, packet, len) &&
	       exchange_link_towards(TABLE_MAIN, &ip.destination) == ifindex &&
	       send_by_kernel(ifindex, &ip.destination, packet, len);
}

void send_to_mac(int ifindex, const uint8_t *mac, uint16_t ethertype, const void *packet,
		 size_t len, uint32_t port)
{
	const struct link *link = mirror_link(ifindex);
	bool sent = link && framing_needs_route(link) ?
			    send_by_route(ifindex, ethertype, packet, len) :
			    framing_send(link_socket, ifindex, mac, ethertype, packet, len);

	if (!sent)
		exchange_count_drop(port, REASON_SEND_FAILED);
}

void send_to_self(int ifindex, const struct addr *destination, const void *packet, size_t len)
{
	const struct link *link = mirror_link(ifindex);
	const struct link *master = link ? mirror_link(link->master) : NULL;
	int vrf = master && master->vrf_table ? master->ifindex : 0;

	if (link && link->vrf_table)
		vrf = ifindex;
	if (!send_by_kernel(vrf, destination, packet, len))
		exchange_count_drop(NO_PORT, REASON_SEND_FAILED);
}

void send_routed(struct origin origin, uint16_t ethertype, const void *packet, size_t len)
{
	g_autoptr(GByteArray) frame = g_byte_array_new();
	struct eth eth = { .type = ethertype };
	struct injection injection = { .table = origin.table,
				       .customer = origin.customer,
				       .alert = origin.alert };
	struct ip_packet local;
	enum routing routing;
	int ifindex = 0;

	g_byte_array_append(frame, (uint8_t *)&eth, sizeof(eth));
	g_byte_array_append(frame, packet, len);
	routing = exchange_route(injection, frame, &ifindex);
	memcpy(&eth, frame->data, sizeof(eth));
	g_byte_array_remove_range(frame, 0, sizeof(eth));
	if (routing == ROUTED_OUT)
		send_to_mac(ifindex, eth.destination, eth.type, frame->data, frame->len, NO_PORT);
	else if (routing == ROUTED_LOCAL &&
		 ip_packet_parse(&local, guess_ethertype(frame->data, frame->len), frame->data,
				 frame->len))
		send_to_self(ifindex, &local.destination, frame->data, frame->len);
}
