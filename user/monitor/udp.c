// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/udp.h"

#include <errno.h>
#include <unistd.h>

#include "monitor/thread.h"

enum {
	TURN = 64, /* datagrams in one turn, after which the timers get to run */
	MAX_PAYLOAD = 9216,
	MAPPED_PREFIX = 12,
};

union control {
	struct cmsghdr aligned;
	uint8_t bytes[256];
};

static struct addr from_mapped(const struct in6_addr *addr)
{
	return IN6_IS_ADDR_V4MAPPED(addr) ? addr_from(AF_INET, addr->s6_addr + MAPPED_PREFIX) :
					    addr_from(AF_INET6, addr);
}

static struct in6_addr to_mapped(const struct addr *addr)
{
	struct in6_addr mapped = { .s6_addr = { [10] = 0xff, 0xff } };

	memcpy(mapped.s6_addr + sizeof(mapped) - addr_size(addr), addr->bytes, addr_size(addr));
	return mapped;
}

static void read_control(struct msghdr *message, struct datagram *datagram)
{
	for (struct cmsghdr *item = CMSG_FIRSTHDR(message); item;
	     item = CMSG_NXTHDR(message, item)) {
		const struct in6_pktinfo *info = (void *)CMSG_DATA(item);
		const struct timespec *time = (void *)CMSG_DATA(item);

		if (item->cmsg_level == SOL_SOCKET && item->cmsg_type == SCM_TIMESTAMPNS) {
			datagram->arrived = time->tv_sec * INT64_C(1000000000) + time->tv_nsec;
		} else if (item->cmsg_level == SOL_IPV6 && item->cmsg_type == IPV6_PKTINFO) {
			datagram->destination = from_mapped(&info->ipi6_addr);
			datagram->ifindex = (int)info->ipi6_ifindex;
		} else if (item->cmsg_level == SOL_IPV6 && item->cmsg_type == IPV6_TCLASS) {
			datagram->traffic_class = *(const int *)CMSG_DATA(item);
		} else if (item->cmsg_level == SOL_IP && item->cmsg_type == IP_TOS) {
			datagram->traffic_class = *CMSG_DATA(item);
		} else { /* IP_TTL or IPV6_HOPLIMIT */
			datagram->ttl = *(const int *)CMSG_DATA(item);
		}
	}
}

static bool receive_one(struct udp_socket *udp, int fd)
{
	uint8_t payload[MAX_PAYLOAD];
	struct datagram datagram = { .payload = payload, .destination_port = udp->port };
	struct sockaddr_in6 from;
	union control control;
	struct msghdr message = {
		.msg_name = &from,
		.msg_namelen = sizeof(from),
		.msg_iov = &(struct iovec){ payload, sizeof(payload) },
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = sizeof(control),
	};
	ssize_t len = recvmsg(fd, &message, 0);
	LOCK_UNTIL_RETURN();

	if (len < 0)
		return false;
	datagram.len = message.msg_flags & MSG_TRUNC ? 0 : len;
	datagram.source = from_mapped(&from.sin6_addr);
	datagram.source_port = ntohs(from.sin6_port);
	read_control(&message, &datagram);
	udp->receive(udp, &datagram);
	return true;
}

static void on_readable(evutil_socket_t fd, short what G_GNUC_UNUSED, void *udp)
{
	for (int turn = 0; turn < TURN && receive_one(udp, fd); turn++)
		continue;
}

static void set_options(int fd, bool timed, bool shared)
{
	const struct {
		int level, name, value;
	} options[] = {
		{ SOL_IPV6, IPV6_V6ONLY, false },
		{ SOL_IPV6, IPV6_FREEBIND, true }, /* a SID is not one of the kernel's addresses */
		{ SOL_IPV6, IPV6_RECVPKTINFO, true },
		{ SOL_IPV6, IPV6_RECVHOPLIMIT, true },
		{ SOL_IPV6, IPV6_UNICAST_HOPS, PROBE_TTL },
		{ SOL_IPV6, IPV6_RECVTCLASS, true },
		{ SOL_IP, IP_RECVTTL, true },
		{ SOL_IP, IP_TTL, PROBE_TTL },
		{ SOL_IP, IP_RECVTOS, true },
		{ SOL_SOCKET, SO_TIMESTAMPNS, timed },
		{ SOL_SOCKET, SO_REUSEADDR, shared },
	};

	for (size_t i = 0; i < G_N_ELEMENTS(options); i++)
		setsockopt(fd, options[i].level, options[i].name, &options[i].value, sizeof(int));
}

bool udp_open(struct udp_socket *udp, uint16_t port, bool timed)
{
	struct sockaddr_in6 local = { .sin6_family = AF_INET6, .sin6_port = htons(port) };
	int fd = socket(AF_INET6, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd < 0)
		return false;
	set_options(fd, timed, udp->shares_port);
	if (bind(fd, (struct sockaddr *)&local, sizeof(local)) ||
	    getsockname(fd, (struct sockaddr *)&local, &(socklen_t){ sizeof(local) })) {
		int cause = errno;

		close(fd);
		errno = cause;
		return false;
	}
	LOCK_UNTIL_RETURN();
	udp->port = ntohs(local.sin6_port);
	udp->readable = event_new(thread_loop(), fd, EV_READ | EV_PERSIST, on_readable, udp);
	event_add(udp->readable, NULL);
	return true;
}

void udp_close(struct udp_socket *udp)
{
	struct event *readable = udp->readable;

	if (!readable)
		return;
	event_del(readable);
	LOCK_UNTIL_RETURN();
	close(event_get_fd(readable));
	event_free(readable);
	udp->readable = NULL;
	udp->port = 0;
}

static void add_control(struct msghdr *message, int level, int type, const void *data, size_t len)
{
	struct cmsghdr *item = (void *)((uint8_t *)message->msg_control + message->msg_controllen);

	*item = (struct cmsghdr){ .cmsg_len = CMSG_LEN(len),
				  .cmsg_level = level,
				  .cmsg_type = type };
	memcpy(CMSG_DATA(item), data, len);
	message->msg_controllen += CMSG_SPACE(len);
}

bool udp_reply(const struct udp_socket *udp, const struct datagram *datagram)
{
	struct sockaddr_in6 to = { .sin6_family = AF_INET6,
				   .sin6_port = htons(datagram->source_port),
				   .sin6_addr = to_mapped(&datagram->source),
				   .sin6_scope_id = datagram->ifindex };
	struct in6_pktinfo from = { .ipi6_addr = to_mapped(&datagram->destination) };
	bool ip4 = datagram->source.family == AF_INET;
	int traffic_class = datagram->traffic_class;
	union control control = {};
	struct msghdr message = {
		.msg_name = &to,
		.msg_namelen = sizeof(to),
		.msg_iov = &(struct iovec){ datagram->payload, datagram->len },
		.msg_iovlen = 1,
		.msg_control = &control,
	};

	if (IN6_IS_ADDR_MULTICAST(&from.ipi6_addr))
		return false;
	if (datagram->destination.family)
		add_control(&message, SOL_IPV6, IPV6_PKTINFO, &from, sizeof(from));
	add_control(&message, ip4 ? SOL_IP : SOL_IPV6, ip4 ? IP_TOS : IPV6_TCLASS, &traffic_class,
		    sizeof(traffic_class));
	return sendmsg(event_get_fd(udp->readable), &message, 0) >= 0;
}
