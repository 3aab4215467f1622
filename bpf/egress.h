/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The packets that the kernel sends out of a port: the host as a headend, and the egress filter. */
#pragma once

#include "boundary/leak.h"
#include "boundary/vpn_address.h"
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

/*
 * A packet with a hop limit of 255 is meant for one link, as single-hop BFD is (RFC 5082), so no
 * rule steers it.
 */
static __always_inline void apply_rules_to_own(struct __sk_buff *skb, struct packet *pkt)
{
	__u16 egress = pkt->port;

	if (hops_left(skb, pkt) == 255)
		return;
	pkt->port = NO_PORT; /* it has no ingress port */
	CALL(apply_rules)(skb, pkt);
	pkt->port = egress;
}

/*
 * Only the host's own packets may reach a SID from here. What the kernel forwards from an interface
 * that is no port comes from outside the domain.
 */
static __always_inline bool is_steered(struct __sk_buff *skb, ref_t next)
{
	return (ref_kind(next) == REF_ROUTE && is_news_to_kernel(next)) ||
	       (ref_kind(next) == REF_SID && !skb->ingress_ifindex) ||
	       next == make_ref(REF_DROP, REASON_UNKNOWN_SID);
}

/*
 * Whether srbpf would send the frame where it is already going. A bridge above the port wipes the
 * mark by which srbpf recognises its own frames, so they come through here again.
 */
static __always_inline bool is_on_its_way(struct __sk_buff *skb, ref_t next)
{
	const struct adjacency_entry *adjacency = entry_at(adjacencies, ref_index(next));
	const struct eth *eth = frame_at(skb, 0, sizeof(*eth));

	if (ref_kind(next) != REF_ADJACENCY)
		return !ref_is_segment_routing(next) && ref_kind(next) != REF_DROP;
	return eth && is_addressed_to(eth, adjacency->neighbor);
}

/* If srbpf has no route, the kernel's choice stands, as long as that is a port of the same VPN. */
static __always_inline bool is_rerouted(struct __sk_buff *skb, const struct packet *pkt,
					const struct port_entry *port)
{
	if (pkt->table != port->table)
		return true;
	if (port->link.flags & PORT_STACKED && is_on_its_way(skb, pkt->next))
		return false;
	return ref_kind(pkt->next) != REF_KERNEL &&
	       pkt->next != make_ref(REF_DROP, REASON_NO_ROUTE);
}

/*
 * Whether the frame was bridged. A router sends from its own MAC address or its bridge's, whereas a
 * bridge keeps the sender's.
 */
static __always_inline bool is_switched(struct __sk_buff *skb, const struct packet *pkt,
					const struct eth *eth)
{
	const struct port_entry *port = entry_at(ports, pkt->port);

	return skb->ingress_ifindex && !is_mac_of(eth->source, port->link) &&
	       !is_stacked_mac(pkt->port, eth->source);
}

/* Whether it is unicast IP that the kernel has routed. */
static __always_inline bool is_routed(struct __sk_buff *skb, struct packet *pkt)
{
	const struct eth *eth = frame_at(skb, 0, sizeof(*eth));

	if (!eth || skb->vlan_present || eth->destination[0] & 1)
		return false;
	pkt->type = eth->type;
	if (!is_ip(pkt) || is_switched(skb, pkt, eth))
		return false;
	/*
	 * Neighbour discovery stays on the link, even to an address that a steering route covers.
	 */
	return !is_ip6(pkt) || !is_neighbor_discovery(skb, NETWORK);
}

/*
 * The kernel or srbpf may have added these headers. The destination is then a first segment, which
 * must not be steered again.
 */
static __always_inline bool may_have_segments(struct __sk_buff *skb, const struct packet *pkt)
{
	const struct ip6 *ip = ip6_header(skb);

	if (!is_ip6(pkt) || !ip)
		return false;
	return ip->next_header == NEXT_ROUTING || ip->next_header == NEXT_HOP_BY_HOP ||
	       ip->next_header == NEXT_IPV4 || ip->next_header == NEXT_IPV6 ||
	       ip->next_header == NEXT_ETHERNET || ip->next_header == NEXT_MPLS;
}

/* Whether the steering route in pkt->next has no valid policy, and plain routing takes over. */
static __always_inline bool falls_back_to_routing(struct __sk_buff *skb, struct packet *pkt)
{
	const struct route_entry *route = entry_at(routes, ref_index(pkt->next));
	ref_t steering = pkt->next;
	bool invalid;

	if (!route->fallback || route->service.half[0])
		return false;
	pkt->next = route->next;
	invalid = choose(skb, pkt) || pkt->next == make_ref(REF_DROP, REASON_NO_POLICY);
	pkt->next = steering;
	pkt->mtu = 0;
	return invalid;
}

/*
 * A packet that came in on a port was looked up there, and left to the kernel. If it now matches a
 * steering route of that port's table, the kernel has changed its destination, as DNAT does, and it
 * is steered. The exception is a route that falls back to plain routing: that may itself have
 * handed the packet to the kernel, and would do so again without end.
 */
static __always_inline enum reason route_translated(struct __sk_buff *skb, struct packet *pkt,
						    const struct port_entry *ingress)
{
	if (may_have_segments(skb, pkt))
		return NOT_OURS;
	pkt->flags = PACKET_DECREMENTED | PACKET_ELSEWHERE | (ingress->link.flags & PORT_EDGE);
	begin(skb, pkt, ingress->table);
	if (likely(ref_kind(pkt->next) != REF_ROUTE) || !is_news_to_kernel(pkt->next))
		return NOT_OURS;
	return falls_back_to_routing(skb, pkt) ? NOT_OURS : REASON_NONE;
}

/* For a packet that did not come in by a port. Returns NOT_OURS if the kernel's choice stands. */
static __always_inline enum reason route_outgoing(struct __sk_buff *skb, struct packet *pkt,
						  const struct port_entry *port)
{
	bool in_vpn = false;

	pkt->flags = PACKET_DECREMENTED | PACKET_ELSEWHERE;
	pkt->table = port->egress_table;
	if (settings.modes & NODE_VPN_ADDRESSES && pkt->table == TABLE_MAIN &&
	    !skb->ingress_ifindex) {
		TRY(CALL(choose_own_table)(skb, pkt));
		in_vpn = pkt->table != TABLE_MAIN;
		pkt->flags |= in_vpn ? PACKET_CUSTOMER : 0;
	}
	begin(skb, pkt, pkt->table);
	if (unlikely(settings.modes & NODE_RULES))
		apply_rules_to_own(skb, pkt);
	return (in_vpn ? is_rerouted(skb, pkt, port) : is_steered(skb, pkt->next)) ? REASON_NONE :
										     NOT_OURS;
}

static __always_inline enum reason classify_outgoing(struct __sk_buff *skb, struct packet *pkt)
{
	__u32 came_by = find_port(skb->ingress_ifindex);
	const struct port_entry *ingress = entry_at(ports, came_by), *port;
	enum reason reason = NOT_OURS;

	pkt->port = find_port(skb->ifindex);
	port = entry_at(ports, pkt->port);
	if (pkt->port == NO_PORT)
		return NOT_OURS;
	if (is_routed(skb, pkt))
		reason = came_by == NO_PORT ? route_outgoing(skb, pkt, port) :
					      route_translated(skb, pkt, ingress);
	if (reason != NOT_OURS)
		return is_from_daemon(skb) ? NOT_OURS : reason;
	if (!(port->link.flags & PORT_EDGE) || is_from_daemon(skb))
		return NOT_OURS;

	/* A VRF hides the port that a packet came in by, but all its traffic is customers'. */
	pkt->flags = ingress->link.flags & PORT_EDGE || port->egress_table != TABLE_MAIN ?
			     PACKET_CUSTOMER :
			     0;
	TRY(look_behind_tags(skb, pkt));
	return (enum reason)CALL(check_leak)(skb, pkt) ?: NOT_OURS;
}
