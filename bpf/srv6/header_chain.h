/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The extension headers of a packet to a local SID (RFC 8200 §4). */
#pragma once

#include "packet.h"

enum {
	FIRST_EXTENSION = NETWORK + sizeof(struct ip6),
	FIRST_LINK = NETWORK + offsetof(struct ip6, next_header),
	/* How much is read after the extension headers: the largest IPv4 header, and ports. */
	INNER_REACH = 64,

	OPTION_PAD1 = 0,
	/* The top bits of an option's type say what to do when it is unknown. */
	OPTION_DISCARD = 0x40,
	OPTION_REPORT = 0x80,
};

static __always_inline bool is_extension(__u8 type)
{
	const __u64 set = 1ULL << NEXT_HOP_BY_HOP | 1ULL << NEXT_ROUTING | 1ULL << NEXT_FRAGMENT |
			  1ULL << NEXT_DESTINATION;

	return type <= NEXT_DESTINATION && set >> type & 1;
}

/* RFC 8200 §4.2: steps over the option at pkt->cursor. A SID knows none but padding. */
static __always_inline enum reason check_option(ctx_t *ctx, struct packet *pkt)
{
	const __u8 *type = frame_at(ctx, pkt->cursor, 1), *len = frame_at(ctx, pkt->cursor + 1, 1);

	if (!type)
		return REASON_TRUNCATED;
	if (*type & OPTION_REPORT)
		return point_at(pkt, pkt->cursor, REASON_UNKNOWN_OPTION);
	if (*type & OPTION_DISCARD)
		return REASON_BAD_OPTION;
	if (*type != OPTION_PAD1 && !len)
		return REASON_BAD_OPTION;
	pkt->cursor += *type == OPTION_PAD1 || !len ? 1 : 2 + *len;
	return REASON_NONE;
}
SUBPROGRAM(check_option)

/* For the header at pkt->upper. */
static __always_inline enum reason check_options(ctx_t *ctx, struct packet *pkt)
{
	const struct extension *header = frame_at(ctx, pkt->upper, sizeof(*header));
	__u32 end;

	if (!header)
		return REASON_TRUNCATED;
	end = pkt->upper + extension_length(header->hdr_ext_len);
	pkt->cursor = pkt->upper + sizeof(*header);
	for (int seen = 0; seen < MAX_OPTIONS && pkt->cursor < end; seen++)
		TRY(CALL(check_option)(ctx, pkt));
	if (pkt->cursor < end)
		return REASON_HEADER_CHAIN;
	return pkt->cursor == end ? REASON_NONE : REASON_BAD_OPTION;
}
SUBPROGRAM(check_options)

/* RFC 8200 §4.4: a routing header with no segments left is skipped, whatever its type. */
static __always_inline enum reason check_routing(struct packet *pkt, const struct srh *header)
{
	if (header->routing_type == ROUTING_TYPE_SRH) {
		pkt->srh = pkt->upper;
		pkt->srh_link = pkt->upper_link;
	} else if (header->segments_left) {
		return point_at(pkt, pkt->upper + offsetof(struct srh, routing_type),
				REASON_ROUTING_TYPE);
	}
	return REASON_NONE;
}

/* Steps over the extension header at pkt->upper, or clears pkt->upper if it is an active SRH. */
static __always_inline enum reason walk_header(ctx_t *ctx, struct packet *pkt)
{
	const struct srh *header = frame_at(ctx, pkt->upper, sizeof(*header));
	const struct ip6_fragment *fragment = (const void *)header;
	__u32 end = pkt->upper;
	__u8 next;

	if (!header)
		return REASON_TRUNCATED;
	next = header->next_header;
	end += extension_length(pkt->upper_type == NEXT_FRAGMENT ? 0 : header->hdr_ext_len);
	if (end > pkt->len)
		return REASON_TRUNCATED;

	if (pkt->upper_type == NEXT_FRAGMENT) {
		/* RFC 6946: a fragment that is the whole packet needs no reassembly. */
		if (fragment->offset_more & bpf_htons(IP6_OFFSET | IP6_MORE_FRAGMENTS))
			return REASON_FRAGMENT;
	} else if (pkt->upper_type == NEXT_ROUTING) {
		TRY(check_routing(pkt, header));
		if (header->segments_left) {
			frame_pull(ctx, end + INNER_REACH);
			pkt->upper = 0;
			return REASON_NONE;
		}
	}

	frame_pull(ctx, end + INNER_REACH);
	if (pkt->upper_type == NEXT_HOP_BY_HOP || pkt->upper_type == NEXT_DESTINATION)
		TRY(CALL(check_options)(ctx, pkt));
	if (next == NEXT_HOP_BY_HOP)
		return point_at(pkt, pkt->upper, REASON_HEADER_ORDER);
	pkt->upper_link = pkt->upper;
	pkt->upper = end;
	pkt->upper_type = next;
	return REASON_NONE;
}
SUBPROGRAM(walk_header)

static __always_inline enum reason walk_headers(ctx_t *ctx, struct packet *pkt)
{
	for (int depth = 0; pkt->upper && is_extension(pkt->upper_type); depth++) {
		if (depth == MAX_EXTENSION_HEADERS)
			return REASON_HEADER_CHAIN;
		TRY(CALL(walk_header)(ctx, pkt));
	}
	return REASON_NONE;
}
SUBPROGRAM(walk_headers)

/* Walks the options that may stand before an SRH, and no further than that. */
static __always_inline enum reason walk_options(ctx_t *ctx, struct packet *pkt)
{
	const struct srh *srh;

	for (int depth = 0;
	     pkt->upper_type == NEXT_HOP_BY_HOP || pkt->upper_type == NEXT_DESTINATION; depth++) {
		if (depth == MAX_EXTENSION_HEADERS)
			return REASON_HEADER_CHAIN;
		TRY(CALL(walk_header)(ctx, pkt));
	}
	srh = frame_at(ctx, pkt->upper, sizeof(*srh));
	if (pkt->upper_type != NEXT_ROUTING || (srh && srh->routing_type != ROUTING_TYPE_SRH))
		return REASON_NONE;
	if (!srh || pkt->upper + extension_length(srh->hdr_ext_len) > pkt->len)
		return REASON_TRUNCATED;
	pkt->srh = pkt->upper;
	pkt->srh_link = pkt->upper_link;
	frame_pull(ctx, pkt->srh + extension_length(srh->hdr_ext_len) + INNER_REACH);
	return REASON_NONE;
}
SUBPROGRAM(walk_options)

/* The usual chain is an SRH and nothing else. Returns false, and changes nothing, for others. */
static __always_inline bool walk_lone_srh(ctx_t *ctx, struct packet *pkt)
{
	const struct ip6 *ip = frame_at(ctx, NETWORK, sizeof(*ip) + sizeof(struct srh));
	const struct srh *srh = (const void *)(ip + 1);
	__u32 end;

	if (unlikely(!ip) || ip->next_header != NEXT_ROUTING ||
	    unlikely(srh->routing_type != ROUTING_TYPE_SRH))
		return false;
	end = FIRST_EXTENSION + extension_length(srh->hdr_ext_len);
	if (unlikely(end > pkt->len) ||
	    (!srh->segments_left && unlikely(is_extension(srh->next_header))))
		return false;

	if (unlikely(srh->flags) || unlikely(srh->hdr_ext_len != 2 * (srh->last_entry + 1)))
		pkt->flags |= PACKET_ODD_SRH;
	pkt->srh = FIRST_EXTENSION;
	pkt->srh_link = FIRST_LINK;
	pkt->upper = srh->segments_left ? 0 : end;
	pkt->upper_type = srh->next_header;
	frame_pull(ctx, end + INNER_REACH);
	return true;
}

/* Returns whether the walk is over, as it is for all but unusual chains. */
static __always_inline bool walk_usual(ctx_t *ctx, struct packet *pkt)
{
	const struct ip6 *ip;
	__u8 first;

	if (likely(walk_lone_srh(ctx, pkt)))
		return true;
	ip = ip6_header(ctx);
	first = ip ? ip->next_header : NEXT_HOP_BY_HOP;
	pkt->srh = 0;
	pkt->upper = FIRST_EXTENSION;
	pkt->upper_link = FIRST_LINK;
	pkt->upper_type = first;
	if (likely(!is_extension(first)))
		return true;
	pkt->flags |= PACKET_ODD_SRH;
	return false;
}

/* Finds the first SRH with segments left, or else the upper-layer header. */
static __always_inline enum reason walk(ctx_t *ctx, struct packet *pkt)
{
	return walk_usual(ctx, pkt) ? REASON_NONE : CALL(walk_headers)(ctx, pkt);
}

/* RFC 9800 §4.1.1: finds an SRH that is preceded only by options, whatever its Segments Left. */
static __always_inline enum reason walk_to_srh(ctx_t *ctx, struct packet *pkt)
{
	return walk_usual(ctx, pkt) ? REASON_NONE : CALL(walk_options)(ctx, pkt);
}
