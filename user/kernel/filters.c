// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/filters.h"

#include <errno.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>

#include "kernel/attrs.h"
#include "kernel/netlink.h"

enum {
	MESSAGES_PER_TURN = 1024
};

static struct {
	struct mnl_socket *socket;
	struct event *readable;
	void (*changed)(int ifindex);
} watch;

/* Packets begin at chain 0. Each priority opens with a message that has no handle. */
static void collect(const struct nlmsghdr *message, void *filters)
{
	struct attrs attrs, options;
	const struct tcmsg *header = attrs_of_message(&attrs, message, sizeof(*header));
	struct tc_filter filter = {};

	if (!header || !header->tcm_handle || attrs_number(&attrs, TCA_CHAIN))
		return;
	filter.priority = TC_H_MAJ(header->tcm_info) >> 16;
	filter.handle = header->tcm_handle;
	attrs_string(&attrs, TCA_KIND, filter.kind, sizeof(filter.kind));
	if (g_str_equal(filter.kind, "bpf")) {
		attrs_of_nest(&options, &attrs, TCA_OPTIONS);
		filter.program = attrs_number(&options, TCA_BPF_ID);
		filter.shareable = TC_H_MIN(header->tcm_info) == htons(ETH_P_ALL);
	}
	g_array_append_val(filters, filter);
}

GArray *filters_list(int ifindex, bool egress)
{
	GArray *filters = g_array_new(false, false, sizeof(struct tc_filter));
	struct mnl_socket *socket = netlink_open(NETLINK_ROUTE);
	struct netlink_request request;
	struct tcmsg *header = netlink_begin(&request, RTM_GETTFILTER, NLM_F_DUMP, sizeof(*header));

	header->tcm_ifindex = ifindex;
	header->tcm_parent = TC_H_MAKE(TC_H_CLSACT, egress ? TC_H_MIN_EGRESS : TC_H_MIN_INGRESS);
	if (socket)
		netlink_ask(socket, &request, collect, filters);
	netlink_close(socket);
	return filters;
}

/* A message about a filter block that several links share names no link, and counts as link 0. */
static void note_link(const struct nlmsghdr *message, GHashTable *links)
{
	const struct tcmsg *header = mnl_nlmsg_get_payload(message);
	bool is_action =
		message->nlmsg_type >= RTM_NEWACTION && message->nlmsg_type <= RTM_GETACTION;

	if (!is_action && mnl_nlmsg_get_payload_len(message) >= sizeof(*header))
		g_hash_table_add(links, GINT_TO_POINTER(MAX(header->tcm_ifindex, 0)));
}

static void announce(void *ifindex, G_GNUC_UNUSED void *value, G_GNUC_UNUSED void *context)
{
	watch.changed(GPOINTER_TO_INT(ifindex));
}

static void on_readable(G_GNUC_UNUSED int fd, G_GNUC_UNUSED short what, G_GNUC_UNUSED void *context)
{
	_Alignas(struct nlmsghdr) char buffer[NETLINK_BUFFER_SIZE];
	g_autoptr(GHashTable) links = g_hash_table_new(NULL, NULL);

	for (int i = 0; i < MESSAGES_PER_TURN; i++) {
		int left = (int)mnl_socket_recvfrom(watch.socket, buffer, sizeof(buffer));

		if (left < 0 && errno == EAGAIN)
			break;
		if (left < 0) /* messages were lost */
			g_hash_table_add(links, GINT_TO_POINTER(0));
		for (const struct nlmsghdr *message = (void *)buffer; mnl_nlmsg_ok(message, left);
		     message = mnl_nlmsg_next(message, &left))
			note_link(message, links);
	}
	g_hash_table_foreach(links, announce, NULL);
}

int filters_watch(struct event_base *loop, void (*changed)(int ifindex))
{
	int group = RTNLGRP_TC, fd;

	watch.changed = changed;
	watch.socket = netlink_open(NETLINK_ROUTE);
	if (!watch.socket)
		return errno;
	fd = mnl_socket_get_fd(watch.socket);
	if (mnl_socket_setsockopt(watch.socket, NETLINK_ADD_MEMBERSHIP, &group, sizeof(group)) ||
	    evutil_make_socket_nonblocking(fd))
		return errno;
	watch.readable = event_new(loop, fd, EV_READ | EV_PERSIST, on_readable, NULL);
	event_add(watch.readable, NULL);
	return 0;
}

void filters_unwatch(void)
{
	g_clear_pointer(&watch.readable, event_free);
	g_clear_pointer(&watch.socket, netlink_close);
}
