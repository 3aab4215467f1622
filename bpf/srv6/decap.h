/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The upper-layer header at a local SID: decapsulation, ping and traceroute. */
#pragma once

#include "behaviors.h"
#include "ip/fib.h"
#include "l2/bridge.h"
#include "srv6/csid.h"

/* RFC 6040 §4.2 */
static __always_inline enum reason inherit_ecn(ctx_t *ctx, const struct packet *pkt, __u8 outer)
{
	__u8 inner = traffic_class(ctx, pkt) & ECN_MASK;

	if (inner == ECN_NOT_ECT)
		return outer == ECN_CE ? REASON_ECN : REASON_NONE;
	if (outer == ECN_CE || (outer == ECN_ECT1 && inner == ECN_ECT0))
		set_ecn(ctx, pkt, outer);
	return REASON_NONE;
}

/*
 * "Remove the outer IPv6 header with all its extension headers". At least `least` bytes must
 * follow.
 */
static __always_inline enum reason remove_outer(ctx_t *ctx, struct packet *pkt, __be16 type,
						__u32 least, __u32 table)
{
	__u32 len = pkt->upper - NETWORK;

	if (unlikely(pkt->upper + least > pkt->len))
		return REASON_TRUNCATED;
	TRY(frame_pop(ctx, pkt, len, type));
	note_exposed(pkt, len, table);
	pkt->flags &= ~(PACKET_DECREMENTED | PACKET_AUTHENTIC);
	return REASON_NONE;
}

/* RFC 8986 §4.4 to §4.8, and §4.16.3 */
static __always_inline enum reason decapsulate_ip(ctx_t *ctx, struct packet *pkt,
						  const struct sid_entry *sid, const bool ip4)
{
	const struct ip6 *outer = ip6_header(ctx);
	__u8 outer_ecn;

	if (!outer)
		return REASON_TRUNCATED;
	outer_ecn = ip6_traffic_class(outer) & ECN_MASK;
	TRY(remove_outer(ctx, pkt, ip4 ? bpf_htons(ETHERTYPE_IP4) : bpf_htons(ETHERTYPE_IP6),
			 ip4 ? sizeof(struct ip4) : sizeof(struct ip6), sid->table ?: pkt->table));
	TRY(ip4 ? check_ip4(ctx, pkt) : check_ip6(ctx, pkt));
	if (sid->flags & SID_CUSTOMER) {
		pkt->flags |= PACKET_CUSTOMER;
		TRY(guard_unrouted(ctx, pkt, sid->next));
	}
	return unlikely(outer_ecn) ? inherit_ecn(ctx, pkt, outer_ecn) : REASON_NONE;
}

static __always_inline enum reason decapsulate_frame(ctx_t *ctx, struct packet *pkt)
{
	return remove_outer(ctx, pkt, bpf_htons(ETHERTYPE_FRAME), sizeof(struct eth), 0);
}

/* RFC 8986 §4.10 to §4.12 */
static __always_inline enum reason decapsulate_to_bridge(ctx_t *ctx, struct packet *pkt)
{
	const struct sid_entry *sid = entry_at(sids, ref_index(pkt->next));
	const struct ip6 *ip = ip6_header(ctx);
	union ip6_addr source;

	if (!ip)
		return REASON_TRUNCATED;
	source = ip->source;
	pkt->fe2 = sid->flags & SID_FLOODS ? arg_fe2(ctx, pkt, sid) : 0;
	pkt->member = 0;
	TRY(decapsulate_frame(ctx, pkt));
	if (sid->flags & SID_BY_VLAN)
		return forward_by_vlan(ctx, pkt, sid->next);

	TRY(learn_source(ctx, pkt, ref_index(sid->next), &source));
	if (!(sid->flags & SID_FLOODS))
		return forward_by_mac(ctx, pkt, ref_index(sid->next));
	pkt->next = make_ref(REF_FLOOD, ref_index(sid->next));
	return REASON_NONE;
}
SUBPROGRAM(decapsulate_to_bridge)

/* MPLS in IP (RFC 4023 §3) */
static __always_inline enum reason decapsulate_labels(ctx_t *ctx, struct packet *pkt)
{
	TRY(remove_outer(ctx, pkt, bpf_htons(ETHERTYPE_LABELS), LABEL_SIZE, pkt->table));
	return check_stack(ctx, pkt);
}
SUBPROGRAM(decapsulate_labels)

/* RFC 8986 §4.1.1, allowing what ping and traceroute need (RFC 9259 §2.2). */
static __always_inline enum reason refuse_upper_layer(ctx_t *ctx, struct packet *pkt)
{
	const struct icmp_header *icmp = frame_at(ctx, pkt->upper, sizeof(*icmp));

	if (pkt->upper_type == NEXT_UDP)
		return REASON_PORT_UNREACHABLE;
	if (pkt->upper_type == NEXT_ICMPV6 && icmp && icmp->type == ICMPV6_ECHO)
		return point_at(pkt, pkt->upper, PUNT_ECHO);
	return point_at(pkt, pkt->upper, REASON_UPPER_LAYER);
}

static __always_inline enum payload other_payload_of(const struct packet *pkt)
{
	if (pkt->upper_type == NEXT_ETHERNET)
		return PAYLOAD_ETHERNET;
	return pkt->upper_type == NEXT_MPLS ? PAYLOAD_MPLS : 0;
}

/* For a frame it also sets pkt->next. */
static __always_inline enum reason upper_layer(ctx_t *ctx, struct packet *pkt,
					       const struct sid_entry *sid)
{
	enum payload payload;

	/* RFC 8986 §7: the choice among adjacencies is made on the outer header. */
	if (unlikely(sid->next) && ref_kind(sid->next) == REF_INDIRECT)
		flow_hash(ctx, pkt);
	if (pkt->upper_type == NEXT_IPV4 && likely(sid->payloads & PAYLOAD_IPV4))
		return decapsulate_ip(ctx, pkt, sid, true);
	if (pkt->upper_type == NEXT_IPV6 && likely(sid->payloads & PAYLOAD_IPV6))
		return decapsulate_ip(ctx, pkt, sid, false);

	payload = sid->payloads & other_payload_of(pkt);
	if (!payload)
		return sid->flags & SID_STAND_IN ? REASON_LINK_DOWN : refuse_upper_layer(ctx, pkt);
	if (payload == PAYLOAD_MPLS)
		return CALL(decapsulate_labels)(ctx, pkt);
	if (ref_kind(sid->next) == REF_BRIDGE)
		return CALL(decapsulate_to_bridge)(ctx, pkt);
	/* §4.9 */
	TRY(decapsulate_frame(ctx, pkt));
	pkt->next = sid->next;
	return REASON_NONE;
}
