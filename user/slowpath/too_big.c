// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/too_big.h"

#include <errno.h>
#include <netinet/icmp6.h>
#include <unistd.h>

#include "base/error.h"
#include "base/rate.h"
#include "dataplane/exchange.h"
#include "slowpath/checksum.h"
#include "slowpath/relay.h"

enum {
	/* Messages in one turn, after which the daemon's other work has its own. */
	TURN = 64
};

/* An ICMPv6 message whose checksum is right. */
struct message {
	struct addr from, to;
	int ifindex;
	const uint8_t *bytes;
	size_t len;
};

static struct event *readable;

/* RFC 8201 §4 discards a report of less than the minimum. */
static bool is_plausible(const struct message *message, const struct quote *quote, uint32_t mtu)
{
	return mtu >= IP6_MIN_MTU && quote->whole_len > mtu &&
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
	claim.mtu = ntohl(icmp.word);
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

static bool receive(int fd)
{
	uint8_t bytes[IP6_MIN_MTU];
	union {
		struct cmsghdr header;
		uint8_t room[CMSG_SPACE(sizeof(struct in6_pktinfo))];
	} control = {};
	struct sockaddr_in6 from;
	struct msghdr header = {
		.msg_name = &from,
		.msg_namelen = sizeof(from),
		.msg_iov = &(struct iovec){ bytes, sizeof(bytes) },
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = sizeof(control),
	};
	ssize_t len = recvmsg(fd, &header, 0);
	struct in6_pktinfo to;

	if (len < 0)
		return false;
	memcpy(&to, CMSG_DATA(&control.header), sizeof(to));
	learn(&(struct message){ addr_from(AF_INET6, &from.sin6_addr),
				 addr_from(AF_INET6, &to.ipi6_addr), (int)to.ipi6_ifindex, bytes,
				 len });
	return true;
}

static void on_readable(evutil_socket_t fd, short what G_GNUC_UNUSED, void *arg G_GNUC_UNUSED)
{
	for (int taken = 0; taken < TURN && receive(fd); taken++)
		;
}

bool too_big_listen(struct event_base *loop, GError **error)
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
	readable = event_new(loop, fd, EV_READ | EV_PERSIST, on_readable, NULL);
	event_add(readable, NULL);
	return true;
}

void too_big_stop(void)
{
	int fd = readable ? event_get_fd(readable) : -1;

	g_clear_pointer(&readable, event_free);
	if (fd >= 0)
		close(fd);
}
