/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reading and removing the SRH at pkt->srh (RFC 8754 §2). */
#pragma once

#include "srv6/header_chain.h"
#include "store.h"

static __always_inline struct srh *srh_of(ctx_t *ctx, const struct packet *pkt)
{
	return frame_at(ctx, pkt->srh, sizeof(struct srh));
}

static __always_inline __u32 segment_offset(const struct packet *pkt, __u32 index)
{
	return pkt->srh + sizeof(struct srh) + index * sizeof(union ip6_addr);
}

static __always_inline const union ip6_addr *segment_at(ctx_t *ctx, const struct packet *pkt,
							__u32 index)
{
	return frame_at(ctx, segment_offset(pkt, index), sizeof(union ip6_addr));
}

static __always_inline enum reason at_segments_left(struct packet *pkt, enum reason reason)
{
	return point_at(pkt, pkt->srh + offsetof(struct srh, segments_left), reason);
}

/* RFC 8986 §4.1, S08 and S09 */
static __always_inline bool srh_in_bounds(const struct srh *srh)
{
	int max_last_entry = srh->hdr_ext_len / 2 - 1;

	return srh->last_entry <= max_last_entry && srh->segments_left <= srh->last_entry + 1;
}

/* Copies the `len` bytes at `from` to `to`; they may overlap. */
static __always_inline enum reason move_headers(ctx_t *ctx, const struct packet *pkt, __u32 to,
						__u32 from, __u32 len)
{
	struct ip6 *old = frame_at(ctx, from, sizeof(*old)), *new = frame_at(ctx, to, sizeof(*new));
	struct scratch *scratch;
	__u64 last = len - 1;

	if (likely(len == sizeof(*old) && old && new)) {
		struct ip6 ip = *old;

		*new = ip;
		return REASON_NONE;
	}
	scratch = array_at(&scratches, pkt->row);
	barrier_var(last);
	if (last >= sizeof(scratch->bytes))
		return REASON_HEADER_CHAIN;
	if (!scratch || frame_load(ctx, from, scratch, last + 1) ||
	    frame_store(ctx, to, scratch, last + 1))
		return REASON_NO_ROOM;
	return REASON_NONE;
}

/* A length of zero belongs to a GSO packet too long for the field. */
static __always_inline void add_payload_length(const struct packet *pkt, struct ip6 *ip, int len)
{
	__u32 sum = bpf_ntohs(ip->payload_length) + len;

	if (ip->payload_length || frame_count(pkt) == 1)
		ip->payload_length = sum <= 0xffff ? bpf_htons(sum) : 0;
}

/* RFC 8986 §4.16.1, S14.2 to S14.4, and §4.16.2, S03.1 to S03.3 */
static __always_inline enum reason pop_srh(ctx_t *ctx, struct packet *pkt)
{
	__u8 *link = frame_at(ctx, pkt->srh_link, 1);
	const struct srh *srh = srh_of(ctx, pkt);
	struct ip6 *ip = ip6_header(ctx);
	__u32 len;

	if (!link || !srh || !ip)
		return REASON_TRUNCATED;
	len = extension_length(srh->hdr_ext_len);
	*link = srh->next_header;
	add_payload_length(pkt, ip, -(int)len);
	TRY(move_headers(ctx, pkt, NETWORK + len, NETWORK, pkt->srh - NETWORK));
	TRY(frame_pop(ctx, pkt, len, pkt->type));

	if (pkt->pushed)
		pkt->pushed -= len;
	else
		pkt->inserted = 0;
	pkt->srh = 0;
	return REASON_NONE;
}
SUBPROGRAM(pop_srh)
