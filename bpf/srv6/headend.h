/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The headend behaviours (RFC 8986 §5), which binding SIDs share. */
#pragma once

#include "count.h"
#include "ip/flow.h"
#include "ip/ip.h"
#include "ip/nexthop.h"
#include "srv6/srh.h"

enum {
	/* Beyond this length, two calls to copy the header were measured to be quicker than one. */
	QUICK_COPY = 96
};

static __always_inline enum reason steer(ctx_t *ctx, struct packet *pkt)
{
	const struct route_entry *route = entry_at(routes, ref_index(pkt->next));

	if (likely(route->counter))
		matched(pkt, route->counter);
	else
		limit_path(pkt, route->mtu);
	if (route->service.half[0])
		pkt->service = ref_index(pkt->next);
	pkt->next = route->next ?: (ref_t)CALL(look_up)(ctx, pkt);
	TRY(choose(ctx, pkt));
	/* RFC 9256 §8.1 */
	if (unlikely(pkt->next == make_ref(REF_DROP, REASON_NO_POLICY)) && route->fallback)
		pkt->next = route->fallback;
	return REASON_NONE;
}

/* RFC 6437 §3: zero would mean that the packet has no label. */
static __always_inline __u32 flow_label(ctx_t *ctx, struct packet *pkt)
{
	return (flow_hash(ctx, pkt) & IP6_FLOW_LABEL) ?: 1;
}

static __always_inline enum reason write_template(ctx_t *ctx, struct encap_entry *encap,
						  __u32 offset)
{
	__u64 last = encap->len - 1;

	barrier_var(last);
	if (unlikely(last >= sizeof(encap->bytes)))
		return REASON_INTERNAL;
	if (last >= QUICK_COPY) {
		if (frame_store(ctx, offset + QUICK_COPY, encap->bytes + QUICK_COPY,
				last + 1 - QUICK_COPY))
			return REASON_NO_ROOM;
		last = QUICK_COPY - 1;
	}
	return frame_store(ctx, offset, encap->bytes, last + 1) ? REASON_NO_ROOM : REASON_NONE;
}

/* §5.1, S03 and S04: fills in the fields that depend on the packet. */
static __always_inline enum reason complete_outer(ctx_t *ctx, const struct packet *pkt, __u32 flow,
						  __u8 inner)
{
	struct ip6 *ip = frame_at(ctx, NETWORK, sizeof(struct ip6) + sizeof(struct extension));
	__u32 payload_length = pkt->len - NETWORK - sizeof(*ip);

	if (!ip)
		return REASON_NO_ROOM;
	ip->flow = bpf_htonl(flow);
	/* Only a GSO packet can be longer, and Linux reads zero as "see the skb". */
	ip->payload_length = payload_length <= 0xffff ? bpf_htons(payload_length) : 0;
	if (ip->next_header == NEXT_ROUTING)
		((struct srh *)(ip + 1))->next_header = inner;
	else
		ip->next_header = inner;
	return REASON_NONE;
}

/* §4.12: tells the far End.DT2M which Ethernet segment the frame came from. */
static __always_inline void write_fe2(ctx_t *ctx, const struct packet *pkt,
				      const struct encap_entry *encap)
{
	for (int i = 0; i < 2; i++) {
		__be16 *argument =
			frame_at(ctx, NETWORK + encap->argument_at[i], sizeof(*argument));

		if (encap->argument_at[i] && argument)
			*argument = bpf_htons(pkt->fe2);
	}
}

/* RFC 9256 §8.4: the route's own SID goes after the policy's segments. */
static __always_inline enum reason write_service(ctx_t *ctx, const struct packet *pkt,
						 const struct encap_entry *encap)
{
	const struct route_entry *route = entry_at(routes, pkt->service);

	for (int i = 0; i < 2; i++) {
		union ip6_addr *place =
			frame_at(ctx, NETWORK + encap->argument_at[i], sizeof(*place));

		if (!place)
			return REASON_INTERNAL;
		if (encap->argument_at[i])
			*place = route->service;
	}
	return REASON_NONE;
}

/*
 * Returns the length of the headers that must stay in front of an SRH (RFC 8200 §4.1). `link` gets
 * the offset of the last Next Header field among them.
 */
static __always_inline __u32 leading_headers(ctx_t *ctx, __u32 *link)
{
	const struct extension *hop_by_hop = frame_at(ctx, FIRST_EXTENSION, sizeof(*hop_by_hop));
	const struct ip6 *ip = ip6_header(ctx);

	*link = FIRST_LINK;
	if (!ip || ip->next_header != NEXT_HOP_BY_HOP || !hop_by_hop)
		return sizeof(*ip);
	*link = FIRST_EXTENSION;
	return sizeof(*ip) + extension_length(hop_by_hop->hdr_ext_len);
}

/* The packet's own destination becomes the last segment, and the first one takes its place. */
static __always_inline enum reason link_srh(ctx_t *ctx, struct packet *pkt, __u32 link_at)
{
	struct srh *srh = frame_at(ctx, pkt->srh, sizeof(*srh) + sizeof(union ip6_addr));
	const union ip6_addr *first = srh ? segment_at(ctx, pkt, srh->segments_left) : NULL;
	__u8 *link = frame_at(ctx, link_at, 1);
	struct ip6 *ip = ip6_header(ctx);

	if (!first || !link || !ip)
		return REASON_NO_ROOM;
	srh->next_header = *link;
	*link = NEXT_ROUTING;
	srh->segment_list[0] = ip->destination;
	ip->destination = *first;
	add_payload_length(pkt, ip, (int)extension_length(srh->hdr_ext_len));
	return REASON_NONE;
}

/* Linux's inline mode. It is in no RFC: RFC 8200 §4 forbids it to a node in transit. */
static __always_inline enum reason insert_srh(ctx_t *ctx, struct packet *pkt)
{
	struct encap_entry *encap = array_at(&encaps, ref_index(pkt->next));
	__u32 link, leading = leading_headers(ctx, &link);

	if (!encap || !is_ip6(pkt))
		return encap ? REASON_BAD_PAYLOAD : REASON_INTERNAL;
	if (NETWORK + leading > pkt->len)
		return REASON_TRUNCATED;
	if (leading > sizeof(((struct scratch *)NULL)->bytes))
		return REASON_HEADER_CHAIN;
	frame_pull(ctx, NETWORK + leading);
	TRY(frame_grow(ctx, pkt, encap->len));
	TRY(move_headers(ctx, pkt, NETWORK, NETWORK + encap->len, leading));
	pkt->srh = NETWORK + leading;
	TRY(write_template(ctx, encap, pkt->srh));

	if (pkt->pushed)
		pkt->pushed += encap->len;
	else
		pkt->inserted = encap->len;
	return link_srh(ctx, pkt, link);
}
SUBPROGRAM(insert_srh)

static __always_inline __u8 next_header_for(const struct packet *pkt)
{
	if (is_ip4(pkt))
		return NEXT_IPV4;
	if (is_ip6(pkt))
		return NEXT_IPV6;
	return is_mpls(pkt) ? NEXT_MPLS : NEXT_ETHERNET;
}

/* §5.1 to §5.4 differ only in the prebuilt header and in the type of the payload. */
static __always_inline enum reason push_outer(ctx_t *ctx, struct packet *pkt,
					      struct encap_entry *encap)
{
	__u8 inner = next_header_for(pkt);
	__u32 flow = IP6_VERSION | flow_label(ctx, pkt);

	flow |= traffic_class(ctx, pkt) << IP6_CLASS_SHIFT;
	TRY(frame_push(ctx, pkt, encap->len, bpf_htons(ETHERTYPE_IP6)));
	TRY(write_template(ctx, encap, NETWORK));
	pkt->pushed += encap->len;
	if (encap->flags & ENCAP_SERVICE)
		TRY(write_service(ctx, pkt, encap));
	else if (unlikely(pkt->fe2))
		write_fe2(ctx, pkt, encap);
	return complete_outer(ctx, pkt, flow, inner);
}

static __always_inline enum reason encapsulate(ctx_t *ctx, struct packet *pkt)
{
	struct encap_entry *encap = array_at(&encaps, ref_index(pkt->next));
	bool inserts = false;

	if (unlikely(!encap))
		return REASON_INTERNAL;
	TRY(decrement_ttl(ctx, pkt));
	if (unlikely(encap->flags & (ENCAP_INSERT | ENCAP_LIMITED))) {
		limit_path(pkt, READ_ONCE(encap->mtu));
		inserts = encap->flags & ENCAP_INSERT;
	}
	if (unlikely(inserts))
		TRY(CALL(insert_srh)(ctx, pkt));
	else
		TRY(push_outer(ctx, pkt, encap));
	if (encap->counter)
		matched(pkt, encap->counter);

	/* The outermost header is now this node's own. */
	if (pkt->flags & PACKET_CUSTOMER)
		pkt->flags |= PACKET_WRAPS_CUSTOMER;
	pkt->flags &= ~(PACKET_CUSTOMER | PACKET_HMAC_REQUIRED | PACKET_AUTHENTIC);
	pkt->table = TABLE_MAIN;
	pkt->next = encap->next;
	return REASON_NONE;
}
