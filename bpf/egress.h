/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the kernel sends out of a port: the host as a headend, and the boundary's way out. */
#pragma once

#include "leak.h"
#include "receive.h"

static __always_inline bool is_from_daemon(struct __sk_buff *skb)
{
	return bpf_get_socket_cookie(skb) == settings.daemon_cookie && settings.daemon_cookie;
}

static __always_inline bool is_news_to_kernel(ref_t ref)
{
	const struct route_entry *route = entry_at(routes, ref_index(ref));

	return route && !route->in_kernel;
}

/* A packet with all its hops left is meant for one link, as is single-hop BFD (RFC 5082). */
static __always_inline void apply_rules_to_own(struct __sk_buff *skb, struct packet *pkt)
{
	__u16 egress = pkt->port;

	if (hops_left(skb, pkt) == 255)
		return;
	pkt->port = NO_PORT; /* it came in by none */
	CALL(apply_rules)(skb, pkt);
	pkt->port = egress;
}

/* Only the host itself may address a SID this way: other interfaces are not in the domain. */
static __always_inline bool steers(struct __sk_buff *skb, struct packet *pkt,
				   const struct port_entry *port)
{
	const struct eth *eth = frame_at(skb, 0, sizeof(*eth));

	if (!eth || skb->vlan_present || eth->destination[0] & 1)
		return false;
	pkt->type = eth->type;
	/* Discovery is for the link, even at a global address that a steering route covers. */
	if (!is_ip(pkt) || (is_ip6(pkt) && is_neighbor_discovery(skb, NETWORK)))
		return false;
	pkt->flags = PACKET_HOP_SPENT | PACKET_ELSEWHERE;
	begin(skb, pkt, port->egress_table);
	if (unlikely(settings.modes & NODE_RULES))
		apply_rules_to_own(skb, pkt);
	return (ref_kind(pkt->next) == REF_ROUTE && is_news_to_kernel(pkt->next)) ||
	       (ref_kind(pkt->next) == REF_SID && !skb->ingress_ifindex) ||
	       pkt->next == make_ref(REF_DROP, REASON_UNKNOWN_SID);
}

static __always_inline enum reason classify_outgoing(struct __sk_buff *skb, struct packet *pkt)
{
	__u32 came_by = find_port(skb->ingress_ifindex);
	const struct port_entry *ingress = entry_at(ports, came_by), *port;

	pkt->port = find_port(skb->ifindex);
	port = entry_at(ports, pkt->port);
	if (pkt->port == NO_PORT)
		return NOT_OURS;
	/* What came in on a port has been looked up, in that port's table. */
	if (came_by == NO_PORT && steers(skb, pkt, port))
		return is_from_daemon(skb) ? NOT_OURS : REASON_NONE;
	if (!(port->link.flags & PORT_EDGE) || is_from_daemon(skb))
		return NOT_OURS;

	/* A VRF hides the port that a packet came in by, but has only customers. */
	pkt->flags = ingress->link.flags & PORT_EDGE || port->egress_table != TABLE_MAIN ?
			     PACKET_CUSTOMER :
			     0;
	TRY(look_behind_tags(skb, pkt));
	return (enum reason)CALL(check_leak)(skb, pkt) ?: NOT_OURS;
}
