// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Follows the kernel's messages. When some were lost, or a change comes with none, it resyncs: it
 * dumps everything, replays the messages that came meanwhile, and sweeps away what neither
 * mentioned.
 */
#include "kernel/mirror.h"

#include <errno.h>
#include <linux/nexthop.h>
#include <linux/rtnetlink.h>
#include <unistd.h>

#include "base/error.h"
#include "base/log.h"
#include "kernel/nexthops.h"
#include "kernel/parts.h"
#include "kernel/route_list.h"

enum {
	QUEUE_BYTES = 16 << 20,	       /* a limit, which the kernel doubles; not an allocation */
	MAX_BATCH = QUEUE_BYTES / 128, /* more messages than the queue holds */
	MAX_RESYNCS = 3,	       /* in a row, before the rest of the daemon gets a turn */
	MIN_PAUSE_US = 100000,
	PAUSE_FACTOR = 4, /* under constant churn, resyncs take a fifth of the time at most */
	LOOPBACK_IFINDEX = 1,
};

static struct mnl_socket *events;
static struct event *readable;
static struct event *retry;

void mirror_dispatch(const struct nlmsghdr *message, G_GNUC_UNUSED void *context)
{
	static void (*const readers[RTM_MAX + 1])(const struct nlmsghdr *) = {
		[RTM_NEWLINK] = links_read,
		[RTM_DELLINK] = links_read,
		[RTM_NEWADDR] = links_read_address,
		[RTM_DELADDR] = links_read_address,
		[RTM_NEWNEIGH] = neighbors_read,
		[RTM_DELNEIGH] = neighbors_read,
		[RTM_NEWNEXTHOP] = nexthops_read,
		[RTM_DELNEXTHOP] = nexthops_read,
		[RTM_NEWROUTE] = routes_read,
		[RTM_DELROUTE] = routes_read,
		[RTM_NEWNETCONF] = links_read_netconf,
	};
	uint16_t type = message->nlmsg_type;

	if (type == RTM_NEWRULE || type == RTM_DELRULE)
		rules_invalidate();
	else if (type < G_N_ELEMENTS(readers) && readers[type])
		readers[type](message);
}

static void drain(void)
{
	_Alignas(struct nlmsghdr) char buffer[NETLINK_BUFFER_SIZE];

	for (int i = 0; i < MAX_BATCH; i++) {
		int left = (int)mnl_socket_recvfrom(events, buffer, sizeof(buffer));

		if (left < 0 && errno == EAGAIN)
			return;
		/* ENOBUFS. What is queued is still good, but later messages were dropped. */
		if (left < 0)
			mirror_sync.stale = mirror_sync.incomplete = true;
		for (const struct nlmsghdr *message = (void *)buffer; mnl_nlmsg_ok(message, left);
		     message = mnl_nlmsg_next(message, &left))
			mirror_dispatch(message, NULL);
	}
}

static int dump_all(struct mnl_socket *socket)
{
	static const struct {
		uint16_t type;
		uint8_t family;
		size_t header_size;
	} dumps[] = {
		{ RTM_GETLINK, AF_UNSPEC, sizeof(struct ifinfomsg) },
		{ RTM_GETADDR, AF_UNSPEC, sizeof(struct ifaddrmsg) },
		{ RTM_GETNEIGH, AF_UNSPEC, sizeof(struct ndmsg) },
		{ RTM_GETNEXTHOP, AF_UNSPEC, sizeof(struct nhmsg) },
		{ RTM_GETROUTE, AF_INET, sizeof(struct rtmsg) },
		{ RTM_GETROUTE, AF_INET6, sizeof(struct rtmsg) },
		{ RTM_GETROUTE, AF_MPLS, sizeof(struct rtmsg) },
	};

	for (size_t i = 0; i < G_N_ELEMENTS(dumps); i++) {
		struct netlink_request request;
		struct rtgenmsg *header =
			netlink_begin(&request, dumps[i].type, NLM_F_DUMP, dumps[i].header_size);
		int failure;

		/* Asked for a family that it lacks, the kernel would dump all the others again. */
		if (dumps[i].family == AF_MPLS && access("/proc/sys/net/mpls", F_OK) != 0)
			continue;
		header->rtgen_family = dumps[i].family;
		failure = netlink_ask(socket, &request, mirror_dispatch, NULL);
		if (failure == EINTR)
			mirror_sync.incomplete = true;
		else if (failure)
			return failure;
		if (dumps[i].type == RTM_GETNEXTHOP)
			nexthops_resolve();
	}
	return 0;
}

static int mark_and_sweep(struct mnl_socket *socket)
{
	/*
	 * The kernel announces that a link or an address has gone, and only then removes its
	 * routes. A dump of routes takes no lock, so it could still see them. A question about a
	 * link takes the RTNL lock, and so waits until the removal is complete.
	 */
	int failure = netlink_ask_link(socket, LOOPBACK_IFINDEX, NULL, NULL);

	if (failure)
		return failure;
	drain();
	mirror_sync =
		(struct sync){ .phase = PHASE_DUMP, .generation = mirror_sync.generation + 1 };
	failure = dump_all(socket);
	mirror_sync.phase = PHASE_REPLAY;
	drain();
	mirror_sync.phase = PHASE_FOLLOW;
	if (failure)
		return failure;
	route_lists_sweep();
	nexthops_sweep();
	neighbors_sweep();
	links_sweep();
	return 0;
}

static int resync(void)
{
	struct mnl_socket *socket = netlink_open(NETLINK_ROUTE);
	int failure = socket ? mark_and_sweep(socket) : errno;

	netlink_close(socket);
	rules_invalidate();
	mirror_sync.stale |= failure || mirror_sync.incomplete;
	return failure;
}

static void retry_after(int64_t busy_us)
{
	int64_t pause = MAX(busy_us * PAUSE_FACTOR, MIN_PAUSE_US);

	evtimer_add(retry, (&(struct timeval){ pause / G_USEC_PER_SEC, pause % G_USEC_PER_SEC }));
}

/* Returns 0 or an errno. */
static int follow(int max_resyncs)
{
	int64_t start = g_get_monotonic_time();
	int failure = 0;

	drain();
	neighbors_recheck();
	for (int i = 0; i < max_resyncs && mirror_sync.stale && !failure; i++) {
		/* A large table takes seconds to read, and traffic must leave a dead link now. */
		notify_settled();
		failure = resync();
	}
	failure = failure ?: rules_refresh();
	notify_settled();
	if (!mirror_sync.stale && !failure)
		evtimer_del(retry);
	else if (max_resyncs)
		retry_after(g_get_monotonic_time() - start);
	return failure;
}

static void follow_or_warn(int max_resyncs)
{
	static int last_failure;
	int failure = follow(max_resyncs);

	if (failure && failure != last_failure)
		log_warning("cannot read the kernel's routes: %s; retrying", g_strerror(failure));
	if (max_resyncs)
		last_failure = failure;
}

void mirror_catch_up(void)
{
	follow_or_warn(MAX_RESYNCS);
}

static void on_event(G_GNUC_UNUSED int fd, G_GNUC_UNUSED short what, G_GNUC_UNUSED void *context)
{
	follow_or_warn(evtimer_pending(retry, NULL) ? 0 : 1);
}

static bool subscribe(void)
{
	static const int groups[] = {
		RTNLGRP_LINK,	    RTNLGRP_NEIGH,     RTNLGRP_NEXTHOP,	     RTNLGRP_IPV4_IFADDR,
		RTNLGRP_IPV4_ROUTE, RTNLGRP_IPV4_RULE, RTNLGRP_IPV4_NETCONF, RTNLGRP_IPV6_IFADDR,
		RTNLGRP_IPV6_ROUTE, RTNLGRP_IPV6_RULE, RTNLGRP_IPV6_NETCONF, RTNLGRP_MPLS_ROUTE,
	};
	int fd = mnl_socket_get_fd(events), size = QUEUE_BYTES;

	/* A smaller queue only means more resyncs. */
	if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size)) < 0)
		setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof(size));
	for (size_t i = 0; i < G_N_ELEMENTS(groups); i++)
		if (setsockopt(fd, SOL_NETLINK, NETLINK_ADD_MEMBERSHIP, &groups[i], sizeof(int)) <
		    0)
			return false;
	return evutil_make_socket_nonblocking(fd) == 0;
}

bool mirror_start(struct event_base *loop, GError **error)
{
	int failure;

	events = netlink_open(NETLINK_ROUTE);
	if (!events)
		return refuse(error, "cannot open a netlink socket: %s", g_strerror(errno));
	readable = event_new(loop, mnl_socket_get_fd(events), EV_READ | EV_PERSIST, on_event, NULL);
	retry = evtimer_new(loop, on_event, NULL);
	mirror_sync = (struct sync){ .stale = true };
	links_start();
	nexthops_start();
	route_lists_start();
	rules_start();

	if (neighbors_start(readable) && subscribe() && event_add(readable, NULL) == 0)
		failure = follow(MAX_RESYNCS);
	else
		failure = errno;
	if (!failure)
		return true;
	mirror_stop();
	return refuse(error, "cannot read the kernel's routes: %s", g_strerror(failure));
}

void mirror_stop(void)
{
	if (!events)
		return;
	mirror_observe(NULL);
	rules_stop();
	route_lists_stop();
	nexthops_stop();
	neighbors_stop();
	links_stop();
	g_clear_pointer(&retry, event_free);
	g_clear_pointer(&readable, event_free);
	g_clear_pointer(&events, netlink_close);
}
