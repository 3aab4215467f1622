// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/probe_frame.h"

#include <linux/rtnetlink.h>

#include "dataplane/exchange.h"
#include "slowpath/source.h"

enum {
	LOOPBACK_IFINDEX = 1
};

static bool is_own(const struct addr *addr)
{
	struct route_key key = { .table = RT_TABLE_LOCAL,
				 .prefix = prefix_of(addr, addr_size(addr) * 8) };

	return addr->family && mirror_route(&key);
}

/* Prefers an address that does not go down with a link. */
static struct addr source_for(const struct monitor *monitor, const struct addr *endpoint)
{
	const struct addr *outer = &model_srv6(installed_model())->source;

	if (monitor->reply_to.family)
		return monitor->reply_to;
	if (endpoint->family == AF_INET6 && is_own(outer))
		return *outer;
	return source_towards(TABLE_MAIN, endpoint, LOOPBACK_IFINDEX);
}

const char *probe_frame_build(struct probe_frame *probe, const struct list_state *list,
			      const struct session *session, uint16_t port)
{
	const struct addr *endpoint = &list->path->policy->policy->endpoint;
	/* RFC 7881 §5.1: a probe that loses its labels too early must not be routed further. */
	bool unroutable = list->list.labels->len || !addr_is_unicast(endpoint);
	g_autofree char *obstacle = list->node ? fwd_obstacle(list->node) : NULL;
	g_autoptr(GByteArray) frame = NULL;

	probe->frame = NULL;
	probe->datagram = (struct datagram){
		.source = source_for(&list->path->path->monitor, endpoint),
		.destination = unroutable ? loopback_destination(endpoint->family) : *endpoint,
		.source_port = session->udp.port,
		.destination_port = port,
		.len = session->type->payload_size,
	};
	if (!is_own(&probe->datagram.source))
		return "the answers need an address of this host, of the endpoint's family";
	if (!list->node || obstacle)
		return "the first segment has no usable next hop";
	frame = datagram_frame(&probe->datagram);
	if (!exchange_rehearse(list->node->ref, frame, &probe->ifindex))
		return "the list does not lead out of this node";
	/* The TTL is set only now, because the labels copied theirs from it. */
	if (list->list.labels->len)
		datagram_set_ttl(&probe->datagram, frame, 1);
	probe->frame = g_steal_pointer(&frame);
	return NULL;
}
