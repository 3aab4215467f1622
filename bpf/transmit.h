/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The last step: to a neighbour, or up to this host. */
#pragma once

#include "boundary/leak.h"
#include "count.h"
#include "mpls/mpls.h"

static __always_inline enum reason write_ethernet(ctx_t *ctx, const struct packet *pkt,
						  union mac_word to, union mac_word from)
{
	struct eth *eth = frame_at(ctx, 0, sizeof(*eth));

	if (!eth)
		return REASON_TRUNCATED;
	/* Each store runs two bytes over, into the field that is written next. */
	WORD64(eth->destination) = to.word;
	WORD64(eth->source) = from.word;
	eth->type = pkt->type;
	return REASON_NONE;
}

/*
 * For the packet at `at`. RFC 2473 §7.1: an IPv6 sender cannot be asked to go below 1280 bytes, so
 * the outer packet is fragmented instead. A probe is meant to find the MTU, and is never
 * fragmented.
 */
static __always_inline bool may_fragment(ctx_t *ctx, const struct packet *pkt, __u32 at,
					 __be16 type)
{
	const struct ip4 *ip = frame_at(ctx, at, sizeof(*ip));

	if (IS_TYPE(type, IP6))
		return pkt->pushed >= sizeof(struct ip6) &&
		       frame_longest(pkt) <= at + IP6_MIN_MTU &&
		       !(pkt->flags & PACKET_ORIGINATED && settings.injection.unfinished);
	return IS_TYPE(type, IP4) && ip && !(ip->fragment & bpf_htons(IP4_DONT_FRAGMENT));
}

/* pkt->detail is the MTU. RFC 3032 §3.4: IPv4 under labels is fragmented as if it had none. */
static __always_inline enum reason too_big(ctx_t *ctx, struct packet *pkt)
{
	__u32 at = NETWORK + pkt->pushed;
	__be16 type = pkt->own_type;

	if (IS_TYPE(type, LABELS) && !CALL(find_bottom)(ctx, pkt)) {
		at = pkt->upper;
		type = guess_payload(ctx, at);
	}
	if (!may_fragment(ctx, pkt, at, type))
		return REASON_TOO_BIG;
	if (frame_count(pkt) == 1)
		return PUNT_FRAGMENT;
	return settings.replicator_out ? RESUME_SEGMENTED : REASON_TOO_BIG;
}
SUBPROGRAM(too_big)

/* The slower checks, for an adjacency that has any flag and for a packet that may not fit. */
static __always_inline enum reason check_link(ctx_t *ctx, struct packet *pkt, __u32 mtu,
					      __u16 flags)
{
	if (flags & ADJACENCY_EDGE)
		TRY(guard_exit(ctx, pkt));
	if (flags & ADJACENCY_DOWN)
		return REASON_LINK_DOWN;
	if (pkt->mtu && pkt->mtu < mtu)
		mtu = pkt->mtu;
	if (frame_longest(pkt) > NETWORK + mtu) {
		pkt->detail = mtu;
		return CALL(too_big)(ctx, pkt);
	}
	return flags & ADJACENCY_UNRESOLVED ? PUNT_NEIGHBOR : REASON_NONE;
}

static __always_inline enum reason transmit(ctx_t *ctx, struct packet *pkt, int *verdict)
{
	struct adjacency_entry *adjacency = entry_at(adjacencies, ref_index(pkt->next));
	union mac_word neighbor, source;
	__u16 flags;

	if (unlikely(is_frame(pkt)))
		return REASON_INTERNAL;
	if ((pkt->flags & (PACKET_DECREMENTED | PACKET_ALERT | PACKET_LIMITED)) !=
	    PACKET_DECREMENTED) {
		TRY(decrement_ttl(ctx, pkt));
		if (unlikely(pkt->flags & PACKET_ALERT))
			TRY(CALL(restore_alert)(ctx, pkt));
		if (unlikely(pkt->flags & PACKET_LIMITED))
			pkt->mtu = lower_mtu(pkt->path_mtu, pkt->mtu);
	}

	neighbor.word = READ_ONCE(adjacency->neighbor.word);
	flags = neighbor.flags;
	if (frame_longest(pkt) > NETWORK + READ_ONCE(adjacency->plain_mtu) || flags | pkt->mtu) {
		TRY(check_link(ctx, pkt, adjacency->mtu, flags));
		if (frame_needs_tc_fallback(ctx, pkt, adjacency))
			flags |= ADJACENCY_TC_FALLBACK;
	}
	if (unlikely(!adjacency->used))
		adjacency->used = true;

	source.word = READ_ONCE(adjacency->source.word);
	TRY(write_ethernet(ctx, pkt, neighbor, source));
	if (unlikely(pkt->flags & PACKET_ORIGINATED))
		settings.injection.ifindex = adjacency->to.scope;
	else
		TRY(frame_send(ctx, pkt, adjacency, flags, verdict));
	count_sent(pkt, adjacency->port);
	return REASON_NONE;
}

/* A frame leaves as it is. One tag may go beyond the MTU, as on any Ethernet. */
static __always_inline enum reason transmit_frame(ctx_t *ctx, struct packet *pkt, int *verdict)
{
	struct adjacency_entry *circuit = entry_at(adjacencies, ref_index(pkt->next));
	union mac_word neighbor;
	__u32 tag =
		!frame_hidden_tag(ctx).tpid && outer_tag(ctx).tpid ? sizeof(struct vlan_tag) : 0;

	if (unlikely(!is_frame(pkt) || pkt->flags & PACKET_ORIGINATED))
		return REASON_BAD_PAYLOAD;
	neighbor.word = READ_ONCE(circuit->neighbor.word);
	if (unlikely(neighbor.flags & ADJACENCY_DOWN))
		return REASON_LINK_DOWN;
	if (unlikely(frame_longest(pkt) > NETWORK + circuit->plain_mtu)) {
		if (frame_longest(pkt) > NETWORK + tag + circuit->mtu)
			return REASON_TOO_BIG;
		if (frame_needs_tc_fallback(ctx, pkt, circuit))
			neighbor.flags |= ADJACENCY_TC_FALLBACK;
	}
	if (unlikely(!circuit->used))
		circuit->used = true;
	TRY(frame_send(ctx, pkt, circuit, neighbor.flags, verdict));
	count_sent(pkt, circuit->port);
	return REASON_NONE;
}

/*
 * The kernel takes a packet's table from the device that it arrives on. So one that changed tables
 * here arrives anew, on the device that has its destination address.
 */
static __always_inline enum reason deliver(ctx_t *ctx, struct packet *pkt, int *verdict)
{
	const struct adjacency_entry *owner = entry_at(adjacencies, ref_index(pkt->next));
	const struct port_entry *port = entry_at(ports, pkt->port);

	if (!is_ip(pkt))
		return REASON_INTERNAL;

	if (pkt->flags & PACKET_ORIGINATED) {
		settings.injection.ifindex = owner->to.scope;
		settings.injection.local = true;
	} else if (pkt->table != port->table) {
		TRY(write_ethernet(ctx, pkt, owner->source, port->link));
		TRY(frame_tc_fallback(ctx, pkt,
				      pkt->flags & PACKET_TO_VRF ? TC_FALLBACK_TRANSMIT :
								   TC_FALLBACK_RECEIVE,
				      owner->to.scope, verdict));
	} else {
		TRY(write_ethernet(ctx, pkt, port->link, port->link));
		if (pkt->flags & PACKET_ELSEWHERE)
			TRY(frame_tc_fallback(ctx, pkt, TC_FALLBACK_RECEIVE, port->ifindex,
					      verdict));
		else
			TRY(frame_keep(ctx, pkt, verdict));
	}
	count_match(pkt);
	return REASON_NONE;
}
