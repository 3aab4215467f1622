/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Room at the front of a frame at XDP. Most drivers leave 216 bytes there, but sfc leaves 88 and
 * gve none. Where the frame's start cannot move, its bytes slide and its end moves instead.
 */
#pragma once

#include "packet.h"
#include "store.h"

enum {
	SLIDE_STEP = 2048,
	SLIDE_STEPS = 8,
};

static __always_inline bool has_headroom(ctx_t *ctx, int len)
{
	return !bpf_xdp_adjust_head(ctx, -len) && !bpf_xdp_adjust_head(ctx, len);
}

static __always_inline bool has_tailroom(ctx_t *ctx, int len)
{
	return !bpf_xdp_adjust_tail(ctx, len) && !bpf_xdp_adjust_tail(ctx, -len);
}

static __always_inline bool copy_within(ctx_t *ctx, struct scratch *scratch, __u32 to, __u32 from,
					__u64 len)
{
	return !bpf_xdp_load_bytes(ctx, from, scratch, len) &&
	       !bpf_xdp_store_bytes(ctx, to, scratch, len);
}

/*
 * How many of `left` bytes to copy next. The remainder goes first, and then whole steps. The steps
 * are counted in 64 bits, since Linux 6.1's verifier may lose track of a narrower counter on the
 * stack.
 */
static __always_inline __u64 next_step(__u32 left)
{
	return bounded(left - 1, SLIDE_STEP - 1) + 1;
}

/* Moves the frame `by` bytes into its tailroom. If it has too little, the frame stays as it is. */
static __always_inline enum reason slide_back(ctx_t *ctx, const struct packet *pkt, int by)
{
	struct scratch *scratch = array_at(&scratches, pkt->row);
	__u32 left = bpf_xdp_get_buff_len(ctx);

	if (!scratch || left > SLIDE_STEPS * SLIDE_STEP || bpf_xdp_adjust_tail(ctx, by))
		return RESUME_AT_TC;
	for (__u64 step = 0; step < SLIDE_STEPS && left; step++) {
		__u64 len = next_step(left);

		left -= len;
		if (!copy_within(ctx, scratch, left + by, left, len))
			return REASON_NO_ROOM;
	}
	return REASON_NONE;
}

/* Moves the frame's bytes towards its start, overwriting the first `by` of them. */
static __always_inline enum reason slide_forward(ctx_t *ctx, const struct packet *pkt, int by)
{
	struct scratch *scratch = array_at(&scratches, pkt->row);
	__u32 end = bpf_xdp_get_buff_len(ctx), left = end - by;

	if (!scratch || left > SLIDE_STEPS * SLIDE_STEP)
		return REASON_NO_ROOM;
	for (__u64 step = 0; step < SLIDE_STEPS && left; step++) {
		__u64 len = next_step(left);

		if (!copy_within(ctx, scratch, end - left - by, end - left, len))
			return REASON_NO_ROOM;
		left -= len;
	}
	return bpf_xdp_adjust_tail(ctx, -by) ? REASON_NO_ROOM : REASON_NONE;
}

/* Has the effect of bpf_xdp_adjust_head(), and needs no headroom. */
__weak __noinline int xdp_slide(ctx_t *ctx, struct packet *pkt, int delta)
{
	if (!pkt)
		return REASON_INTERNAL;
	return delta < 0 ? slide_back(ctx, pkt, -delta) : slide_forward(ctx, pkt, delta);
}

static __always_inline bool extend_front(ctx_t *ctx, struct packet *pkt, __u32 len)
{
	return likely(!bpf_xdp_adjust_head(ctx, -(int)len)) || !xdp_slide(ctx, pkt, -(int)len);
}

/*
 * The kernel keeps a buffer's first 40 bytes for itself. gve's frames begin inside those, so even
 * cutting a label off one is refused.
 */
static __always_inline bool cut_front(ctx_t *ctx, struct packet *pkt, __u32 len)
{
	return likely(!bpf_xdp_adjust_head(ctx, (int)len)) || !xdp_slide(ctx, pkt, (int)len);
}
