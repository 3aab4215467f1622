/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How many frames, and of what size, a GSO packet stands for. */
#pragma once

#include "mpls/stack.h"
#include "srv6/header_chain.h"

enum {
	GSO_DEPTH = 12, /* headers before the payload */
	TCP_DATA_OFFSET = 12,
	UDP_HEADER = 8,
};

/*
 * Steps over the header at pkt->cursor, of type pkt->upper_type. Returns whether it was the last.
 */
static __always_inline int skip_gso_header(ctx_t *ctx, struct packet *pkt)
{
	__u8 header = pkt->upper_type;
	union {
		struct ip4 ip4;
		struct extension extension;
		__u8 bytes[sizeof(struct ip4)];
	} start;

	if (header == NEXT_UDP) {
		pkt->cursor += UDP_HEADER;
		return true;
	}
	if (frame_load(ctx, pkt->cursor, &start, sizeof(start))) {
		pkt->cursor = 0;
	} else if (header == NEXT_TCP) {
		pkt->cursor += (start.bytes[TCP_DATA_OFFSET] >> 4) * 4;
	} else if (header == NEXT_IPV4) {
		pkt->upper_type = start.ip4.protocol;
		pkt->cursor += ip4_header_length(&start.ip4);
	} else if (header == NEXT_IPV6) {
		pkt->upper_type = start.bytes[offsetof(struct ip6, next_header)];
		pkt->cursor += sizeof(struct ip6);
	} else if (is_extension(header)) {
		pkt->upper_type = start.extension.next_header;
		pkt->cursor += extension_length(start.extension.hdr_ext_len);
	} else {
		pkt->cursor = 0;
	}
	return header == NEXT_TCP || !pkt->cursor;
}
SUBPROGRAM(skip_gso_header)

/* Where the payload that is cut into segments begins, or 0. */
static __always_inline __u32 find_gso_payload(ctx_t *ctx, struct packet *pkt)
{
	__be16 type = ctx->protocol;

	pkt->cursor = NETWORK;
	if (IS_TYPE(type, LABELS) && !CALL(find_bottom)(ctx, pkt)) {
		pkt->cursor = pkt->upper;
		type = guess_payload(ctx, pkt->cursor);
	}
	if (!IS_TYPE(type, IP4) && !IS_TYPE(type, IP6))
		return 0;
	pkt->upper_type = IS_TYPE(type, IP4) ? NEXT_IPV4 : NEXT_IPV6;
	for (int depth = 0; depth < GSO_DEPTH; depth++)
		if (CALL(skip_gso_header)(ctx, pkt))
			return pkt->cursor;
	return 0;
}

static __always_inline enum reason measure_gso(ctx_t *ctx, struct packet *pkt)
{
	__u32 headers = find_gso_payload(ctx, pkt), size = ctx->gso_size;

	if (!headers || headers + size >= pkt->len)
		return REASON_NONE;
	pkt->gso_payload = pkt->len - headers;
	pkt->segment_size = size;
	pkt->segments = (pkt->gso_payload + size - 1) / size;
	return REASON_NONE;
}
SUBPROGRAM(measure_gso)
