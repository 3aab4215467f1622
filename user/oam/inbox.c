// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/inbox.h"

#include <errno.h>
#include <unistd.h>

#include "base/error.h"
#include "wire.h"

enum slot {
	SLOT_UDP,
	SLOT_ICMP4,
	SLOT_ICMP6,
	SLOTS,
};

struct inbox {
	struct event *sockets[SLOTS];
	uint16_t port;
	void (*deliver)(const struct reception *reception, void *context);
	void *context;
};

union socket_address {
	struct sockaddr any;
	struct sockaddr_in ip4;
	struct sockaddr_in6 ip6;
};

static void read_control(struct msghdr *message, struct reception *reception)
{
	struct timeval time;

	for (struct cmsghdr *mark = CMSG_FIRSTHDR(message); mark;
	     mark = CMSG_NXTHDR(message, mark)) {
		if (mark->cmsg_level == SOL_SOCKET) {
			memcpy(&time, CMSG_DATA(mark), sizeof(time));
			reception->when = time.tv_sec * G_USEC_PER_SEC + time.tv_usec;
		} else {
			memcpy(&reception->hop_limit, CMSG_DATA(mark),
			       sizeof(reception->hop_limit));
		}
	}
}

static void on_readable(evutil_socket_t fd, G_GNUC_UNUSED short what, void *context)
{
	static uint8_t bytes[UINT16_MAX];
	const struct inbox *inbox = context;
	struct cmsghdr control[8];
	union socket_address from;
	struct msghdr message = {
		.msg_name = &from,
		.msg_namelen = sizeof(from),
		.msg_iov = &(struct iovec){ bytes, sizeof(bytes) },
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};
	ssize_t len = recvmsg(fd, &message, 0);
	struct reception reception = { .is_icmp = fd != event_get_fd(inbox->sockets[SLOT_UDP]) };
	size_t header;

	if (len <= 0)
		return;
	reception.from = from.any.sa_family == AF_INET ? addr_from(AF_INET, &from.ip4.sin_addr) :
							 addr_from(AF_INET6, &from.ip6.sin6_addr);
	/* Only IPv4's raw sockets give the IP header too. */
	header = reception.is_icmp && reception.from.family == AF_INET ? (*bytes & 0xf) * 4 : 0;
	reception.bytes = bytes + header;
	reception.len = len - header;
	read_control(&message, &reception);
	inbox->deliver(&reception, inbox->context);
}

/* The kernel's timestamps keep the daemon's own delays out of the round-trip time. */
static struct event *listen_to(struct event_base *loop, struct inbox *inbox, int family, int type,
			       int protocol)
{
	int fd = socket(family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol), on = 1;
	struct event *readable;

	if (fd < 0)
		return NULL;
	setsockopt(fd, SOL_SOCKET, SO_TIMESTAMP, &on, sizeof(on));
	if (family == AF_INET)
		setsockopt(fd, IPPROTO_IP, IP_RECVTTL, &on, sizeof(on));
	else
		setsockopt(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, &on, sizeof(on));
	readable = event_new(loop, fd, EV_READ | EV_PERSIST, on_readable, inbox);
	event_add(readable, NULL);
	return readable;
}

static bool open_sockets(struct event_base *loop, struct inbox *inbox, int family)
{
	union socket_address own = { .ip6.sin6_family = family };
	socklen_t size = sizeof(own);
	struct event **sockets = inbox->sockets;

	sockets[SLOT_UDP] = listen_to(loop, inbox, family, SOCK_DGRAM, 0);
	if (!sockets[SLOT_UDP] || bind(event_get_fd(sockets[SLOT_UDP]), &own.any, size) ||
	    getsockname(event_get_fd(sockets[SLOT_UDP]), &own.any, &size))
		return false;
	inbox->port = ntohs(own.ip6.sin6_port);
	sockets[SLOT_ICMP4] = listen_to(loop, inbox, AF_INET, SOCK_RAW, NEXT_ICMP);
	sockets[SLOT_ICMP6] = listen_to(loop, inbox, AF_INET6, SOCK_RAW, NEXT_ICMPV6);
	return sockets[family == AF_INET ? SLOT_ICMP4 : SLOT_ICMP6];
}

struct inbox *inbox_open(struct event_base *loop, int family,
			 void (*deliver)(const struct reception *reception, void *context),
			 void *context, GError **error)
{
	struct inbox *inbox = g_new(struct inbox, 1);

	*inbox = (struct inbox){ .deliver = deliver, .context = context };
	if (open_sockets(loop, inbox, family))
		return inbox;
	error_set(error, ERROR_REFUSED, "cannot open a socket for the answers: %s",
		  g_strerror(errno));
	inbox_close(inbox);
	return NULL;
}

uint16_t inbox_port(const struct inbox *inbox)
{
	return inbox->port;
}

void inbox_close(struct inbox *inbox)
{
	for (int slot = 0; slot < SLOTS; slot++) {
		int fd = inbox->sockets[slot] ? event_get_fd(inbox->sockets[slot]) : -1;

		if (fd >= 0) {
			event_free(inbox->sockets[slot]);
			close(fd);
		}
	}
	g_free(inbox);
}
