/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reading a label stack (RFC 3032). */
#pragma once

#include "packet.h"
#include "store.h"

/* The entry at `depth`, in host order; or 0, whose S bit is clear, if the frame ends before it. */
static __always_inline __u32 stack_entry_at(ctx_t *ctx, __u32 depth)
{
	const void *entry = frame_at(ctx, NETWORK + depth * LABEL_SIZE, LABEL_SIZE);

	return entry ? bpf_ntohl(WORD32(entry)) : 0;
}

/*
 * Sets pkt->upper to the payload of the label stack, even if this node has since encapsulated it.
 */
static __always_inline enum reason find_bottom(ctx_t *ctx, struct packet *pkt)
{
	__u32 at = NETWORK + (IS_TYPE(pkt->own_type, LABELS) ? pkt->pushed : 0);

	frame_pull(ctx, at + MAX_STACK_DEPTH * LABEL_SIZE + 2 * sizeof(struct ip6));
	for (int depth = 0; depth < MAX_STACK_DEPTH; depth++, at += LABEL_SIZE) {
		const void *entry = frame_at(ctx, at, LABEL_SIZE);

		if (!entry)
			break;
		if (WORD32(entry) & bpf_htonl(LABEL_BOTTOM)) {
			pkt->upper = at + LABEL_SIZE;
			return REASON_NONE;
		}
	}
	return REASON_NO_BOTTOM;
}
SUBPROGRAM(find_bottom)

static __always_inline enum reason check_stack(ctx_t *ctx, struct packet *pkt)
{
	return stack_entry_at(ctx, 0) & LABEL_BOTTOM ? REASON_NONE : CALL(find_bottom)(ctx, pkt);
}

/* RFC 4928 §3: nothing states what is under a stack, so routers go by its first four bits. */
static __always_inline __be16 guess_payload(ctx_t *ctx, __u32 offset)
{
	const __u8 *first = frame_at(ctx, offset, 1);

	if (first && *first >> 4 == 4)
		return bpf_htons(ETHERTYPE_IP4);
	return first && *first >> 4 == 6 ? bpf_htons(ETHERTYPE_IP6) : 0;
}

static __always_inline ref_t label_lookup(ctx_t *ctx)
{
	const ref_t *ref = entry_at(label_table, stack_entry_at(ctx, 0) >> LABEL_SHIFT);

	return READ_ONCE(*ref) ?: make_ref(REF_DROP, REASON_UNKNOWN_LABEL);
}

static __always_inline ref_t context_lookup(ctx_t *ctx, __u32 context)
{
	struct context_label key = { context, stack_entry_at(ctx, 0) >> LABEL_SHIFT };
	const ref_t *found = bpf_map_lookup_elem(&context_labels, &key);

	return found ? *found : make_ref(REF_DROP, REASON_UNKNOWN_LABEL);
}
