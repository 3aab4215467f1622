/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Filters what leaves the SR domain, so that nothing reveals its paths beyond an edge port. */
#pragma once

#include "boundary/boundary.h"
#include "srv6/header_chain.h"

enum {
	ICMP4_UNREACHABLE = 3,
	ICMP4_TIME_EXCEEDED = 11,
	ICMP4_BAD_PARAMETER = 12,
	ICMP6_UNREACHABLE = 1,
	ICMP6_TIME_EXCEEDED = 3,

	ICMP_CLASS_INTERFACE = 2, /* RFC 5837 §4; it may come before the labels */

	MAX_BLANKED = 512, /* the most that bpf_csum_diff() takes */
	/* An ICMPv6 error fits in 1280 bytes (RFC 4443 §2.4), but may follow extension headers. */
	LEAK_REACH = 2 * IP6_MIN_MTU,
	LEAK_WORDS = IP6_MIN_MTU / sizeof(__u32),
	LEAK_SEGMENTS = IP6_MIN_MTU / sizeof(union ip6_addr),
};

/* Steps over the header at pkt->upper. The packet is in transit, so nothing in it is acted on. */
static __always_inline enum reason peek_header(ctx_t *ctx, struct packet *pkt)
{
	const struct srh *header = frame_at(ctx, pkt->upper, sizeof(*header));
	const struct ip6_fragment *fragment = (const void *)header;
	__u8 type = pkt->upper_type;

	pkt->upper_type = FLOW_COMPLETE;
	if (!header)
		return pkt->upper + sizeof(*header) > pkt->len ? REASON_NONE : REASON_LEAK;
	if (type == NEXT_FRAGMENT && fragment->offset_more & bpf_htons(IP6_OFFSET))
		return REASON_NONE;
	if (type == NEXT_ROUTING && header->routing_type == ROUTING_TYPE_SRH)
		pkt->srh = pkt->srh ?: pkt->upper;
	pkt->upper_type = header->next_header;
	if (type == NEXT_AUTH) /* RFC 4302 §2.2 */
		pkt->upper += (header->hdr_ext_len + 2) * 4;
	else
		pkt->upper += extension_length(type == NEXT_FRAGMENT ? 0 : header->hdr_ext_len);
	return REASON_NONE;
}
SUBPROGRAM(peek_header)

/* Finds the first SRH and the upper layer of the IPv6 packet at pkt->cursor. */
static __always_inline enum reason peek_headers(ctx_t *ctx, struct packet *pkt)
{
	const struct ip6 *ip = frame_at(ctx, pkt->cursor, sizeof(*ip));

	pkt->srh = 0;
	pkt->upper = pkt->cursor + sizeof(*ip);
	pkt->upper_type = ip ? ip->next_header : FLOW_COMPLETE;
	if (ip && is_in_domain(pkt, &ip->destination))
		return REASON_LEAK;
	for (int depth = 0; is_extension(pkt->upper_type) || pkt->upper_type == NEXT_AUTH;
	     depth++) {
		if (depth == MAX_EXTENSION_HEADERS)
			return pkt->flags & PACKET_CUSTOMER ? REASON_NONE : REASON_LEAK;
		TRY(CALL(peek_header)(ctx, pkt));
	}
	return pkt->srh && !(pkt->flags & PACKET_CUSTOMER) ? REASON_LEAK : REASON_NONE;
}
SUBPROGRAM(peek_headers)

static __always_inline enum reason peek_segment(ctx_t *ctx, struct packet *pkt)
{
	const union ip6_addr *segment = frame_at(ctx, pkt->cursor, sizeof(*segment));

	pkt->cursor += sizeof(*segment);
	return segment && is_in_domain(pkt, segment) ? REASON_LEAK : REASON_NONE;
}
SUBPROGRAM(peek_segment)

/* An error about a customer's packet quotes whatever SRH the domain had inserted into it. */
static __always_inline enum reason check_quote(ctx_t *ctx, struct packet *pkt)
{
	const struct srh *srh;
	__u32 count;

	TRY(CALL(peek_headers)(ctx, pkt));
	srh = pkt->srh ? frame_at(ctx, pkt->srh, sizeof(*srh)) : NULL;
	count = srh ? srh->hdr_ext_len / 2 : 0;
	pkt->cursor = pkt->srh + sizeof(*srh);
	for (__u32 i = 0; i < LEAK_SEGMENTS && i < count; i++)
		TRY(CALL(peek_segment)(ctx, pkt));
	return REASON_NONE;
}
SUBPROGRAM(check_quote)

/*
 * Zeroes the ICMP extension at pkt->cursor, where routers put label stacks (RFC 4950), and keeps
 * the rest of the error at pkt->upper. An extension need not sum to zero (RFC 4884 §7), so the ICMP
 * checksum is adjusted.
 */
static __always_inline enum reason blank_extension(ctx_t *ctx, struct packet *pkt)
{
	static const __u8 zeros[MAX_BLANKED];
	struct scratch *scratch = array_at(&scratches, pkt->row);
	__u64 last = pkt->len - pkt->cursor - 1;
	struct icmp_header *icmp;
	__s64 sum;

	barrier_var(last);
	if (!scratch || last >= MAX_BLANKED || frame_load(ctx, pkt->cursor, scratch, last + 1))
		return REASON_LEAK;
	WORD32(&scratch->bytes[last + 1]) = 0;
	sum = bpf_csum_diff(NULL, 0, (__be32 *)scratch, (last | 3) + 1, 0);
	if (sum < 0 || frame_store(ctx, pkt->cursor, (void *)zeros, last + 1))
		return REASON_LEAK;
	icmp = frame_at(ctx, pkt->upper, sizeof(*icmp));
	if (icmp)
		checksum_replace(&icmp->checksum, checksum_fold(sum), 0);
	return REASON_NONE;
}
SUBPROGRAM(blank_extension)

/* Whether an extension begins at pkt->cursor. The version alone would match one word in 16. */
static __always_inline bool looks_like_extension(ctx_t *ctx, struct packet *pkt)
{
	const struct icmp_extension *found = frame_at(ctx, pkt->cursor, sizeof(*found));

	if (!found || found->version != ICMP_EXTENSION_VERSION || found->reserved ||
	    bpf_ntohs(found->object_length) > IP6_MIN_MTU)
		return false;
	if (found->class_num == ICMP_CLASS_MPLS)
		return found->c_type == 1;
	return found->class_num == ICMP_CLASS_INTERFACE && found->object_length;
}
SUBPROGRAM(looks_like_extension)

/*
 * Moves pkt->cursor from the start of the quoted packet to the ICMP extension. Old routers do not
 * state the quote's length (RFC 4884 §5.5), and IOS XR states it without the padding, so the
 * extension may begin at any word.
 */
static __always_inline bool seek_extension(ctx_t *ctx, struct packet *pkt)
{
	for (int word = 0; word < LEAK_WORDS && pkt->cursor < pkt->len; word++) {
		if (CALL(looks_like_extension)(ctx, pkt))
			return true;
		pkt->cursor += sizeof(__u32);
	}
	return false;
}
SUBPROGRAM(seek_extension)

/* `quoted` is the length of the quoted packet as the error at `icmp` states it, or 0. */
static __always_inline enum reason hide_labels(ctx_t *ctx, struct packet *pkt, __u32 icmp,
					       __u32 quoted)
{
	const struct icmp_extension *announced;

	pkt->upper = icmp;
	pkt->cursor = icmp + sizeof(struct icmp_header);
	if (!CALL(seek_extension)(ctx, pkt)) {
		pkt->cursor = icmp + sizeof(struct icmp_header) + quoted;
		announced = frame_at(ctx, pkt->cursor, sizeof(*announced));
		if (!quoted || !announced || (announced->version & 0xf0) != ICMP_EXTENSION_VERSION)
			return REASON_NONE;
	}
	return CALL(blank_extension)(ctx, pkt);
}

static __always_inline enum reason check_ip4_leak(ctx_t *ctx, struct packet *pkt)
{
	const struct ip4 *ip = frame_at(ctx, pkt->cursor, sizeof(*ip));
	const struct icmp_header *icmp;
	__u32 at;

	if (!ip || ip->protocol != NEXT_ICMP || ip->fragment & bpf_htons(IP4_OFFSET))
		return REASON_NONE;
	at = pkt->cursor + ip4_header_length(ip);
	frame_pull(ctx, LEAK_REACH);
	icmp = frame_at(ctx, at, sizeof(*icmp));
	if (!icmp || (icmp->type != ICMP4_UNREACHABLE && icmp->type != ICMP4_TIME_EXCEEDED &&
		      icmp->type != ICMP4_BAD_PARAMETER))
		return REASON_NONE;
	return hide_labels(ctx, pkt, at, (bpf_ntohl(icmp->word) >> 16 & 0xff) * 4);
}

static __always_inline enum reason check_ip6_leak(ctx_t *ctx, struct packet *pkt)
{
	const struct ip6 *ip = frame_at(ctx, pkt->cursor, sizeof(*ip));
	const struct icmp_header *icmp;
	__u32 at, quoted;
	__u8 type;

	if (ip && ip->next_header != NEXT_TCP && ip->next_header != NEXT_UDP)
		frame_pull(ctx, LEAK_REACH);
	TRY(CALL(peek_headers)(ctx, pkt));
	at = pkt->upper;
	icmp = frame_at(ctx, at, sizeof(*icmp));
	if (pkt->upper_type != NEXT_ICMPV6 || !icmp || icmp->type >= ICMPV6_ECHO)
		return REASON_NONE;
	type = icmp->type;
	quoted = (bpf_ntohl(icmp->word) >> 24) * 8;

	pkt->cursor = at + sizeof(*icmp);
	TRY(CALL(check_quote)(ctx, pkt));
	if (type != ICMP6_UNREACHABLE && type != ICMP6_TIME_EXCEEDED)
		return REASON_NONE;
	return hide_labels(ctx, pkt, at, quoted);
}

/* For the packet of pkt->type at pkt->cursor. */
static __always_inline enum reason check_leak(ctx_t *ctx, struct packet *pkt)
{
	if (pkt->pushed || pkt->inserted || is_labelled(pkt->type))
		return REASON_LEAK;
	if (is_ip4(pkt))
		return check_ip4_leak(ctx, pkt);
	return is_ip6(pkt) ? check_ip6_leak(ctx, pkt) : REASON_NONE;
}
SUBPROGRAM(check_leak)

/* The usual packet that leaves by an edge port is a customer's TCP or UDP, and needs no call. */
static __always_inline enum reason guard_exit(ctx_t *ctx, struct packet *pkt)
{
	const struct ip4 *ip = ip4_header(ctx);

	if (likely(ip && !(pkt->pushed | pkt->inserted))) {
		__u8 next = ((const struct ip6 *)ip)->next_header;

		if (is_ip4(pkt) ? ip->protocol != NEXT_ICMP :
				  is_ip6(pkt) && pkt->flags & PACKET_CUSTOMER &&
					  (next == NEXT_TCP || next == NEXT_UDP))
			return REASON_NONE;
	}
	pkt->cursor = NETWORK;
	return CALL(check_leak)(ctx, pkt);
}
