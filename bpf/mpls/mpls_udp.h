/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* MPLS over UDP (RFC 7510), by which SR-MPLS crosses routers that know only IP (RFC 8663). */
#pragma once

#include "mpls/mpls.h"
#include "srv6/headend.h"

enum {
	SUMMED_AT_ONCE = 512, /* the most that bpf_csum_diff() takes */
	MAX_SUMMED = 65536,
	/* RFC 7510 §3: the source port carries the entropy, within the dynamic range. */
	DYNAMIC_PORTS = 0xc000,
};

static __always_inline __u32 ip_header_length(const struct packet *pkt)
{
	return is_ip4(pkt) ? sizeof(struct ip4) : sizeof(struct ip6);
}

static __always_inline struct udp *udp_header(ctx_t *ctx, const struct packet *pkt)
{
	return frame_at(ctx, NETWORK + ip_header_length(pkt), sizeof(struct udp));
}

/*
 * An skb's inner checksum may have been left to the hardware, and BPF cannot find that out. It is
 * complete once the skb has been through the replication device.
 */
static __always_inline bool may_be_unfinished(ctx_t *ctx __unused)
{
#ifdef HOOK_HAS_GSO
	return ctx->ifindex != settings.replicator_in;
#else
	return false;
#endif
}

/* Adds the bytes from pkt->cursor on, as many as one call takes, to the sum in pkt->detail. */
static __always_inline enum reason sum_some(ctx_t *ctx, struct packet *pkt)
{
	struct scratch *scratch = array_at(&scratches, pkt->row);
	__u32 left = pkt->len - pkt->cursor;
	__u64 last =
		bounded((left < SUMMED_AT_ONCE ? left : SUMMED_AT_ONCE) - 1, SUMMED_AT_ONCE - 1);

	if (!scratch || frame_load(ctx, pkt->cursor, scratch, last + 1))
		return REASON_TRUNCATED;
	WORD32(&scratch->bytes[last + 1]) = 0;
	pkt->detail = bpf_csum_diff(NULL, 0, (__be32 *)scratch, (last | 3) + 1, pkt->detail);
	pkt->cursor += last + 1;
	return REASON_NONE;
}
SUBPROGRAM(sum_some)

/* Leaves the folded sum in pkt->detail. In both families the addresses end the IP header. */
static __always_inline enum reason sum_datagram(ctx_t *ctx, struct packet *pkt)
{
	__u16 length = pkt->len - NETWORK - ip_header_length(pkt);

	pkt->detail = bpf_htons(length) + bpf_htons(NEXT_UDP);
	pkt->cursor = NETWORK +
		      (is_ip4(pkt) ? offsetof(struct ip4, source) : offsetof(struct ip6, source));
	for (int part = 0; part < MAX_SUMMED / SUMMED_AT_ONCE && pkt->cursor < pkt->len; part++)
		TRY(CALL(sum_some)(ctx, pkt));
	pkt->detail = checksum_fold(pkt->detail);
	return REASON_NONE;
}
SUBPROGRAM(sum_datagram)

static __always_inline enum reason complete_ip4(ctx_t *ctx, const struct packet *pkt, __u8 class)
{
	struct ip4 *ip = ip4_header(ctx);
	const __u32 *word = (const __u32 *)ip;

	if (!ip)
		return REASON_NO_ROOM;
	ip->tos = class;
	ip->total_length = bpf_htons(pkt->len - NETWORK);
	ip->checksum = ~checksum_fold((__u64)word[0] + word[1] + word[2] + word[3] + word[4]);
	return REASON_NONE;
}

/* RFC 7510 §3: no checksum over IPv4, and always one over IPv6. */
static __always_inline enum reason complete_udp(ctx_t *ctx, struct packet *pkt)
{
	struct udp *udp = udp_header(ctx, pkt);

	if (!udp)
		return REASON_NO_ROOM;
	udp->source = bpf_htons((__u16)pkt->hash | DYNAMIC_PORTS);
	udp->length = bpf_htons(pkt->len - NETWORK - ip_header_length(pkt));
	if (is_ip4(pkt))
		return REASON_NONE;
	TRY(CALL(sum_datagram)(ctx, pkt));
	udp = udp_header(ctx, pkt);
	if (udp)
		udp->checksum = (__u16)~pkt->detail ?: 0xffff;
	return REASON_NONE;
}

/* RFC 8663 §3.2.1: a packet whose last label has been popped gets an explicit null. */
static __always_inline enum reason enter_udp_tunnel(ctx_t *ctx, struct packet *pkt)
{
	struct encap_entry *encap = array_at(&encaps, ref_index(pkt->next));
	bool ip4 = encap && encap->bytes[0] >> 4 == 4;
	__u32 flow;
	__u8 class;

	if (!encap || is_frame(pkt))
		return REASON_INTERNAL;
	TRY(decrement_ttl(ctx, pkt));
	if (is_ip(pkt))
		TRY(CALL(push_null)(ctx, pkt));
	else if (pkt->flags & PACKET_ALERT)
		TRY(CALL(restore_alert)(ctx, pkt));
	pkt->flags &= ~PACKET_ALERT;
	limit_path(pkt, READ_ONCE(encap->mtu));
	if (!ip4 && may_be_unfinished(ctx))
		return RESUME_SEGMENTED;

	class = traffic_class(ctx, pkt);
	flow = IP6_VERSION | class << IP6_CLASS_SHIFT | flow_label(ctx, pkt);
	TRY(frame_push(ctx, pkt, encap->len,
		       ip4 ? bpf_htons(ETHERTYPE_IP4) : bpf_htons(ETHERTYPE_IP6)));
	TRY(write_template(ctx, encap, NETWORK));
	pkt->pushed += encap->len;
	TRY(ip4 ? complete_ip4(ctx, pkt, class) : complete_outer(ctx, pkt, flow, NEXT_UDP));
	if (pkt->flags & PACKET_CUSTOMER)
		pkt->flags ^= PACKET_CUSTOMER | PACKET_WRAPS_CUSTOMER;
	pkt->table = TABLE_MAIN;
	pkt->next = encap->next;
	return complete_udp(ctx, pkt);
}
SUBPROGRAM(enter_udp_tunnel)

static __always_inline enum reason leave_udp_tunnel(ctx_t *ctx, struct packet *pkt)
{
	const struct udp *udp = udp_header(ctx, pkt);
	__u32 len = ip_header_length(pkt) + sizeof(*udp);
	bool summed = udp && udp->checksum;

	if (may_be_unfinished(ctx) && (summed || frame_count(pkt) > 1))
		return RESUME_SEGMENTED;
	if (!udp || pkt->len < NETWORK + len + LABEL_SIZE ||
	    bpf_ntohs(udp->length) != pkt->len - NETWORK - ip_header_length(pkt))
		return REASON_TRUNCATED;
	if (summed)
		TRY(CALL(sum_datagram)(ctx, pkt));
	if (summed ? pkt->detail != 0xffff : is_ip6(pkt))
		return REASON_BAD_CHECKSUM;
	TRY(frame_pop(ctx, pkt, len, bpf_htons(ETHERTYPE_LABELS)));
	note_exposed(pkt, len, TABLE_MAIN);
	pkt->next = label_lookup(ctx);
	return check_stack(ctx, pkt);
}
SUBPROGRAM(leave_udp_tunnel)

/* The outer header of a tunnel has no options, and is no fragment. */
static __always_inline bool is_mpls_in_udp(ctx_t *ctx, const struct packet *pkt)
{
	const struct udp *udp = udp_header(ctx, pkt);
	const struct ip4 *ip = ip4_header(ctx);

	if (!ip || !udp || udp->destination != bpf_htons(MPLS_UDP_PORT))
		return false;
	if (is_ip6(pkt))
		return ((const struct ip6 *)ip)->next_header == NEXT_UDP;
	return ip->protocol == NEXT_UDP && ip->version_ihl == 0x45 &&
	       !(ip->fragment & bpf_htons(IP4_MORE_FRAGMENTS | IP4_OFFSET));
}

static __always_inline bool has_tunnel_source(ctx_t *ctx, const struct packet *pkt)
{
	const struct ip4 *ip4 = ip4_header(ctx);
	const struct ip6 *ip6 = ip6_header(ctx);
	union ip6_addr source = {};

	if (is_ip4(pkt) && ip4)
		source.half[0] = widen_ip4(ip4->source);
	else if (ip6)
		source = ip6->source;
	return find_in(is_ip4(pkt) ? DOMAIN_TUNNELS_IP4 : DOMAIN_TUNNELS_IP6, &source);
}

/*
 * For a packet that has been looked up. RFC 7510 §6: only listed sources may send labels this way,
 * and no edge port lets in a packet that has such a source. A VPN may have the same addresses for
 * hosts of its own, so there only what looks like a tunnel is kept out. A packet whose label only
 * the kernel has is left to the kernel, which may have a tunnel of its own.
 */
static __always_inline enum reason classify_udp_tunnel(ctx_t *ctx, struct packet *pkt)
{
	__u32 depth = (ip_header_length(pkt) + sizeof(struct udp)) / LABEL_SIZE;
	const ref_t *label;

	if (pkt->table != TABLE_MAIN && !is_mpls_in_udp(ctx, pkt))
		return REASON_NONE;
	if (pkt->flags & PACKET_CUSTOMER)
		return has_tunnel_source(ctx, pkt) ? REASON_BOUNDARY_SOURCE : REASON_NONE;
	if (pkt->table != TABLE_MAIN || ref_kind(pkt->next) != REF_LOCAL ||
	    !is_mpls_in_udp(ctx, pkt) || !has_tunnel_source(ctx, pkt))
		return REASON_NONE;
	label = entry_at(label_table, stack_entry_at(ctx, depth) >> LABEL_SHIFT);
	if (ref_kind(READ_ONCE(*label)) != REF_KERNEL)
		pkt->next = make_ref(REF_UDP, 0);
	return REASON_NONE;
}
SUBPROGRAM(classify_udp_tunnel)
