// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/too_big.h"

#include <errno.h>
#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>
#include <unistd.h>

#include "base/error.h"
#include "base/rate.h"
#include "dataplane/exchange.h"
#include "slowpath/checksum.h"
#include "slowpath/relay.h"

enum {
	/* Messages in one turn, after which the daemon's other work gets to run. */
	TURN = 64,
	/* ICMP_FILTER of <linux/icmp.h>, which clashes with the C library's headers. */
	RAW_ICMP_FILTER = 1,
};

/* An ICMP message whose checksum is right. */
struct message {
	struct addr from, to;
	int ifindex;
	const uint8_t *bytes;
	size_t len;
};

static struct event *readable6, *readable4;

/* RFC 8201 §4 discards a report of less than the minimum. */
static bool is_plausible(const struct message *message, const struct quote *quote, uint32_t mtu)
{
	return mtu >= pmtu_floor(message->from.family) && quote->whole_len > mtu &&
	       addr_equal(&message->to, &quote->outer.source) && pmtu_trusts(message->ifindex);
}

static bool learn(const struct message *message)
{
	/* Each search goes through all tunnels. */
	static struct rate searches = { .per_second = 100, .burst = 100 };
	struct pmtu_claim claim = { .reporter = message->from, .ifindex = message->ifindex };
	struct icmp_header icmp;
	struct quote quote;
	uint32_t room = 0;

	if (message->len < sizeof(icmp) ||
	    !quote_parse(&quote, message->bytes + sizeof(icmp), message->len - sizeof(icmp)))
		return false;
	memcpy(&icmp, message->bytes, sizeof(icmp));
	claim.quoted = quote.outer;
	claim.mtu = ntohl(icmp.word) & (message->from.family == AF_INET ? UINT16_MAX : UINT32_MAX);
	if (is_plausible(message, &quote, claim.mtu) && rate_allows(&searches))
		room = pmtu_learn(&claim);
	if (!room) {
		slow_path_counts.too_big_ignored++;
		return false;
	}
	slow_path_counts.too_big_accepted++;
	relay_too_big(&quote, room);
	return true;
}

static bool open_punt(const struct punt *punt, struct message *message)
{
	struct ip_packet packet;
	uint64_t sum;

	if (!ip_packet_parse(&packet, punt->type, punt->packet, punt->len) || !packet.upper)
		return false;
	*message = (struct message){ packet.source, packet.destination, (int)punt->ifindex,
				     packet.bytes + packet.upper, packet.len - packet.upper };
	sum = checksum_pseudo_header(&message->from, &message->to, NEXT_ICMPV6, message->len);
	return !checksum_finish(checksum_add(sum, message->bytes, message->len));
}

void too_big_take(const struct punt *punt)
{
	struct message message;

	if (!open_punt(punt, &message) || !learn(&message))
		exchange_count_drop(punt->port, punt->detail);
}

/* A raw socket of IPv4 gives the IP header too, and leaves the checksum to its reader. */
static void take_ip4(const uint8_t *bytes, size_t len, const void *control)
{
	struct ip_packet packet;
	struct in_pktinfo to;
	const uint8_t *icmp;

	if (!ip_packet_parse(&packet, htons(ETHERTYPE_IP4), bytes, len) ||
	    packet.upper + sizeof(struct icmp_header) > len)
		return;
	icmp = bytes + packet.upper;
	len -= packet.upper;
	memcpy(&to, control, sizeof(to));
	/* The socket's filter lets through every type from 32 on. */
	if (icmp[offsetof(struct icmp_header, type)] == ICMP_DEST_UNREACH &&
	    icmp[offsetof(struct icmp_header, code)] == ICMP_FRAG_NEEDED &&
	    !checksum_finish(checksum_add(0, icmp, len)))
		learn(&(struct message){ packet.source, packet.destination, to.ipi_ifindex, icmp,
					 len });
}

static void take_ip6(const uint8_t *bytes, size_t len, const struct sockaddr_in6 *from,
		     const void *control)
{
	struct in6_pktinfo to;

	memcpy(&to, control, sizeof(to));
	learn(&(struct message){ addr_from(AF_INET6, &from->sin6_addr),
				 addr_from(AF_INET6, &to.ipi6_addr), (int)to.ipi6_ifindex, bytes,
				 len });
}

static bool receive(int fd)
{
	uint8_t bytes[IP6_MIN_MTU];
	union {
		struct cmsghdr header;
		uint8_t room[CMSG_SPACE(sizeof(struct in6_pktinfo))];
	} control = {};
	struct sockaddr_in6 from = {};
	struct msghdr header = {
		.msg_name = &from,
		.msg_namelen = sizeof(from),
		.msg_iov = &(struct iovec){ bytes, sizeof(bytes) },
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = sizeof(control),
	};
	ssize_t len = recvmsg(fd, &header, 0);

	if (len < 0)
		return false;
	if (from.sin6_family == AF_INET6)
		take_ip6(bytes, len, &from, CMSG_DATA(&control.header));
	else
		take_ip4(bytes, len, CMSG_DATA(&control.header));
	return true;
}

static void on_readable(evutil_socket_t fd, short what G_GNUC_UNUSED, void *arg G_GNUC_UNUSED)
{
	for (int taken = 0; taken < TURN && receive(fd); taken++)
		;
}

static struct event *read_on(struct event_base *loop, int fd)
{
	struct event *readable = event_new(loop, fd, EV_READ | EV_PERSIST, on_readable, NULL);

	event_add(readable, NULL);
	return readable;
}

static bool listen_ip6(struct event_base *loop, GError **error)
{
	int fd = socket(AF_INET6, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_ICMPV6);
	struct icmp6_filter filter;

	/* A kernel without IPv6 has no address for an error to go to. */
	if (fd < 0)
		return errno == EAFNOSUPPORT ||
		       refuse(error, "cannot open an ICMPv6 socket: %s", g_strerror(errno));
	ICMP6_FILTER_SETBLOCKALL(&filter);
	ICMP6_FILTER_SETPASS(ICMP6_PACKET_TOO_BIG, &filter);
	setsockopt(fd, IPPROTO_ICMPV6, ICMP6_FILTER, &filter, sizeof(filter));
	setsockopt(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, &(int){ 1 }, sizeof(int));
	readable6 = read_on(loop, fd);
	return true;
}

static bool listen_ip4(struct event_base *loop, GError **error)
{
	int fd = socket(AF_INET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_ICMP);
	uint32_t blocked = ~(1U << ICMP_DEST_UNREACH);

	if (fd < 0)
		return refuse(error, "cannot open an ICMP socket: %s", g_strerror(errno));
	setsockopt(fd, SOL_RAW, RAW_ICMP_FILTER, &blocked, sizeof(blocked));
	setsockopt(fd, IPPROTO_IP, IP_PKTINFO, &(int){ 1 }, sizeof(int));
	readable4 = read_on(loop, fd);
	return true;
}

bool too_big_listen(struct event_base *loop, GError **error)
{
	return listen_ip6(loop, error) && listen_ip4(loop, error);
}

static void stop_reading(struct event *readable)
{
	int fd = event_get_fd(readable);

	event_free(readable);
	close(fd);
}

void too_big_stop(void)
{
	g_clear_pointer(&readable6, stop_reading);
	g_clear_pointer(&readable4, stop_reading);
}
