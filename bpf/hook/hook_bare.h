/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * tc's view of a bare packet, as the frame that it would be. Its Ethernet header is in the row's
 * scratch space, and offsets from NETWORK on are shifted to where the network header is. The view
 * is for classifying: nothing may resize a packet through it.
 */
#pragma once

#define HOOKED(name) bare_##name
/* The search reads no packet, so it is shared. A second copy would burden the verifier. */
#define bare_fib_search tc_fib_search

#include "hook/hook_tc.h"

#include "bare.h"

/* The accessors are given only the skb, so the view borrows a word of its control block. */
#define VIEW_OF(skb) ((skb)->cb[4])

static __always_inline __u32 make_view(__u32 row, __u32 link_header)
{
	return row << LINK_HEADER_BITS | link_header;
}

static __always_inline __u32 offset_in_skb(const ctx_t *ctx, __u32 offset)
{
	return offset - NETWORK + (VIEW_OF(ctx) & MAX_LINK_HEADER);
}

static __always_inline void *view_at(ctx_t *ctx, __u32 offset, __u32 size)
{
	struct scratch *scratch;

	/* An object that is longer than the Ethernet header must lie behind it. */
	if (size > NETWORK || offset >= NETWORK)
		return frame_at(ctx, offset_in_skb(ctx, offset), size);
	scratch = array_at(&scratches, VIEW_OF(ctx) >> LINK_HEADER_BITS);
	if (!scratch || offset + size > NETWORK)
		return NULL;
	return &scratch->bytes[bounded(offset, 0xf)];
}

/* From here on, these take the place of the accessors of packet.h and hook_tc.h. */
#define frame_at view_at
#define ip4_header(ctx) ((struct ip4 *)view_at(ctx, NETWORK, sizeof(struct ip4)))
#define ip6_header(ctx) ((struct ip6 *)view_at(ctx, NETWORK, sizeof(struct ip6)))
#define frame_pull(ctx, len) frame_pull(ctx, offset_in_skb(ctx, len))
#define frame_load(ctx, offset, ...) frame_load(ctx, offset_in_skb(ctx, offset), __VA_ARGS__)
#define frame_store(ctx, offset, ...) frame_store(ctx, offset_in_skb(ctx, offset), __VA_ARGS__)
