/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* SR-MPLS (RFC 8660 §2): PUSH, CONTINUE and NEXT, with the TTL of RFC 3443. */
#pragma once

#include "boundary/boundary.h"
#include "count.h"
#include "ip/fib.h"
#include "oam/lsp_echo.h"

enum {
	FLOW_LABEL_TTL = 1,
	PIPE_TTL = 255,
};

static __always_inline bool is_pipe(void)
{
	return settings.modes & NODE_PIPE;
}

/* RFC 6790 §4.2: never a reserved value, and with a TTL of zero. */
static __always_inline __u32 entropy_label(const struct packet *pkt, __u32 tc)
{
	return (pkt->hash | LABEL_FIRST_UNRESERVED) << LABEL_SHIFT | tc;
}

/*
 * Writes the labels into the room at NETWORK. Each gets the TC and TTL of the entry `like`, and the
 * last also gets its S bit.
 */
static __always_inline enum reason write_labels(ctx_t *ctx, const struct packet *pkt,
						const struct stack_entry *stack, __u32 like)
{
	__u32 count = stack->count;

	for (__u32 i = 0; i < MAX_LABELS && i < count; i++) {
		void *to = frame_at(ctx, NETWORK + i * LABEL_SIZE, LABEL_SIZE);
		__u32 entry = stack->labels[i] | (like & (LABEL_TC | LABEL_TTL));

		if (!to)
			return REASON_NO_ROOM;
		if (unlikely(stack->entropy >> i & 1))
			entry = entropy_label(pkt, like & LABEL_TC);
		WORD32(to) = bpf_htonl(i + 1 == count ? entry | (like & LABEL_BOTTOM) : entry);
	}
	return REASON_NONE;
}

/* The TC, TTL and S bit that new labels take from the packet under them. */
static __always_inline __u32 inherited(ctx_t *ctx, const struct packet *pkt)
{
	if (is_mpls(pkt))
		return stack_entry_at(ctx, 0) & (LABEL_TC | LABEL_TTL);
	if (is_frame(pkt))
		return LABEL_BOTTOM | PIPE_TTL;
	return LABEL_BOTTOM | (traffic_class(ctx, pkt) >> 5) << LABEL_TC_SHIFT |
	       (is_pipe() ? PIPE_TTL : hops_left(ctx, pkt));
}

static __always_inline enum reason push_label(ctx_t *ctx, struct packet *pkt, __u32 entry)
{
	void *top;

	TRY(frame_push(ctx, pkt, LABEL_SIZE, bpf_htons(ETHERTYPE_LABELS)));
	pkt->pushed += LABEL_SIZE;
	top = frame_at(ctx, NETWORK, LABEL_SIZE);
	if (top)
		WORD32(top) = bpf_htonl(entry);
	return REASON_NONE;
}

/* RFC 9830 §2.4.5: an explicit null goes under a policy's labels. */
static __always_inline enum reason push_null(ctx_t *ctx, struct packet *pkt)
{
	__u32 null = is_ip4(pkt) ? LABEL_IP4_EXPLICIT_NULL : LABEL_IP6_EXPLICIT_NULL;

	return push_label(ctx, pkt, null << LABEL_SHIFT | inherited(ctx, pkt));
}
SUBPROGRAM(push_null)

static __always_inline bool wants_null(const struct packet *pkt, const struct stack_entry *stack)
{
	return is_ip(pkt) && stack->flags & (is_ip4(pkt) ? STACK_NULL_IP4 : STACK_NULL_IP6);
}

/*
 * RFC 6391 §1.3: a flow label has a TC of 0, and a TTL of 1 so that nobody forwards by it. RFC 4448
 * §4.6: without sequence numbers the control word is all zero.
 */
static __always_inline void write_pseudowire_shim(ctx_t *ctx, const struct packet *pkt,
						  const struct stack_entry *stack)
{
	__u32 at = NETWORK + stack->count * LABEL_SIZE;
	void *word = frame_at(ctx, at, LABEL_SIZE);

	if (word && stack->flags & STACK_FLOW_LABEL) {
		WORD32(word) = bpf_htonl(entropy_label(pkt, 0) | LABEL_BOTTOM | FLOW_LABEL_TTL);
		word = frame_at(ctx, at + LABEL_SIZE, CONTROL_WORD_SIZE);
	}
	if (word && stack->flags & STACK_CONTROL_WORD)
		WORD32(word) = 0;
}

/* PUSH */
static __always_inline enum reason push_labels(ctx_t *ctx, struct packet *pkt)
{
	const struct stack_entry *stack = entry_at(stacks, ref_index(pkt->next));
	__u32 like, len, shim = 0;

	TRY(decrement_ttl(ctx, pkt));
	if (unlikely(stack->entropy))
		flow_hash(ctx, pkt);
	if (unlikely(stack->flags)) {
		if (wants_null(pkt, stack))
			TRY(CALL(push_null)(ctx, pkt));
		if (stack->flags & STACK_FLOW_LABEL)
			flow_hash(ctx, pkt);
		if (is_frame(pkt))
			shim = pseudowire_shim_length(stack->flags);
	}
	like = inherited(ctx, pkt);
	len = stack->count * LABEL_SIZE + shim;

	TRY(frame_push(ctx, pkt, len, bpf_htons(ETHERTYPE_LABELS)));
	if (stack->counter)
		matched(pkt, stack->counter);
	pkt->pushed += len;
	if (unlikely(shim)) {
		write_pseudowire_shim(ctx, pkt, stack);
		if (stack->flags & STACK_FLOW_LABEL)
			like &= ~LABEL_BOTTOM;
	}
	TRY(write_labels(ctx, pkt, stack, like));
	pkt->table = TABLE_MAIN;
	pkt->next = stack->next ?: label_lookup(ctx);
	return REASON_NONE;
}
SUBPROGRAM(push_labels)

/* CONTINUE, and then PUSH. */
static __always_inline enum reason swap_and_push(ctx_t *ctx, struct packet *pkt)
{
	const struct stack_entry *stack = entry_at(stacks, ref_index(pkt->next));
	__u32 like = stack_entry_at(ctx, 0), len;

	if (unlikely(stack->entropy))
		flow_hash(ctx, pkt);
	len = (stack->count - 1) * LABEL_SIZE;
	TRY(frame_push(ctx, pkt, len, bpf_htons(ETHERTYPE_LABELS)));
	pkt->pushed += len;
	return write_labels(ctx, pkt, stack, like);
}
SUBPROGRAM(swap_and_push)

/* RFC 4448 §4: the end of a pseudowire. */
static __always_inline enum reason pop_to_frame(ctx_t *ctx, struct packet *pkt)
{
	const struct stack_entry *stack = entry_at(stacks, ref_index(pkt->next));
	__u32 last = stack_entry_at(ctx, 0), len = LABEL_SIZE;

	if (stack->flags & STACK_FLOW_LABEL) {
		if (last & LABEL_BOTTOM)
			return REASON_BAD_PAYLOAD;
		last = stack_entry_at(ctx, 1);
		len += LABEL_SIZE;
		/*
		 * RFC 6391 §3: a reserved label keeps its meaning, and none of them carries a
		 * frame.
		 */
		if (last >> LABEL_SHIFT < LABEL_FIRST_UNRESERVED)
			return REASON_BAD_PAYLOAD;
	}
	if (!(last & LABEL_BOTTOM))
		return REASON_BAD_PAYLOAD;
	if (stack->flags & STACK_CONTROL_WORD) {
		const __u8 *word = frame_at(ctx, NETWORK + len, 1);

		/* RFC 4385 §2: any other first nibble belongs to the associated channel. */
		if (word && *word >> 4)
			return REASON_BAD_PAYLOAD;
		len += CONTROL_WORD_SIZE;
	}
	if (NETWORK + len + sizeof(struct eth) > pkt->len)
		return REASON_TRUNCATED;
	TRY(frame_pop(ctx, pkt, len, bpf_htons(ETHERTYPE_FRAME)));
	note_exposed(pkt, len, 0);
	pkt->next = stack->next;
	return REASON_NONE;
}
SUBPROGRAM(pop_to_frame)

/* Whether a pop sends the exposed packet to a next hop, which may be a UDP tunnel's far end. */
static __always_inline bool is_penultimate(const struct stack_entry *stack)
{
	return ref_kind(stack->next) == REF_ADJACENCY || ref_kind(stack->next) == REF_UDP;
}

/*
 * RFC 3443 §3.4 and §3.5. Where a pipe ends, the exposed label keeps its TTL, and is decremented in
 * its turn. Popping a label that this node has only just pushed does not end a pipe. An entropy
 * label indicator may have any TTL (RFC 6790 §4.2), so it is not checked.
 */
static __always_inline enum reason
pop_to_label(ctx_t *ctx, struct packet *pkt, const struct stack_entry *stack, __u32 len, __u8 ttl)
{
	bool ends_pipe = unlikely(is_pipe()) && pkt->pushed < len;
	__u8 *exposed;

	TRY(frame_pop(ctx, pkt, len, bpf_htons(ETHERTYPE_LABELS)));
	note_exposed(pkt, len, pkt->own_table);
	pkt->label = 0;
	exposed = frame_at(ctx, NETWORK, LABEL_SIZE);
	if (!exposed)
		return REASON_NO_BOTTOM;
	if (!ends_pipe)
		exposed[LABEL_SIZE - 1] = ttl;
	else if (!is_penultimate(stack) && bpf_ntohl(WORD32(exposed)) >> LABEL_SHIFT != LABEL_ELI)
		pkt->flags &= ~PACKET_DECREMENTED;
	return REASON_NONE;
}

/*
 * RFC 3443 §3.4. In the pipe model the egress decrements the IP TTL, and a penultimate hop leaves
 * it alone.
 */
static __always_inline enum reason pop_to_ip(ctx_t *ctx, struct packet *pkt,
					     const struct stack_entry *stack, __u32 len, __u8 ttl)
{
	__be16 type = guess_payload(ctx, NETWORK + len);
	/* The label above may have been a VPN's, if this one is an entropy label or a null. */
	bool customer = stack->flags & STACK_CUSTOMER ||
			(!stack->table && pkt->table != pkt->own_table && pkt->table != TABLE_MAIN);

	if (unlikely(!type))
		return REASON_BAD_PAYLOAD;
	TRY(frame_pop(ctx, pkt, len, type));
	note_exposed(pkt, len, stack->table ?: pkt->table);
	TRY(check_ip(ctx, pkt));
	if (customer) {
		pkt->flags |= PACKET_CUSTOMER;
		TRY(guard_unrouted(ctx, pkt, stack->next));
	}
	if (!is_pipe())
		set_hops_left(ctx, pkt, ttl);
	else if (!is_penultimate(stack))
		pkt->flags &= ~PACKET_DECREMENTED;
	return REASON_NONE;
}

/* RFC 8402 §5.1. A null and entropy labels may lie above the mirrored node's label. */
static __always_inline enum reason pop_to_context(ctx_t *ctx, struct packet *pkt)
{
	const struct stack_entry *stack = entry_at(stacks, ref_index(pkt->next));
	__u32 top = stack_entry_at(ctx, 0), popped = top, depth = 1;

	for (int skipped = 0; skipped < 3 && !(popped & LABEL_BOTTOM); skipped++) {
		__u32 entry = stack_entry_at(ctx, depth);

		if (entry >> LABEL_SHIFT == LABEL_ELI)
			entry |= stack_entry_at(ctx, ++depth);
		else if (!label_is_explicit_null(entry >> LABEL_SHIFT))
			break;
		popped |= entry;
		depth++;
	}
	if (popped & LABEL_BOTTOM)
		return REASON_BAD_PAYLOAD;
	TRY(pop_to_label(ctx, pkt, stack, depth * LABEL_SIZE, top & LABEL_TTL));
	pkt->next = context_lookup(ctx, stack->table);
	return REASON_NONE;
}
SUBPROGRAM(pop_to_context)

/*
 * For a popped packet that is addressed to a local SID. The SID decrements the hop limit itself, so
 * the label's decrement is undone. Its check of the source applies as to any packet.
 */
static __always_inline enum reason enter_sid(ctx_t *ctx, struct packet *pkt)
{
	__u8 hops = hops_left(ctx, pkt);

	if (pkt->flags & PACKET_DECREMENTED && hops < PIPE_TTL)
		set_hops_left(ctx, pkt, hops + 1);
	pkt->flags &= ~PACKET_DECREMENTED;
	return settings.modes & NODE_CHECK_SOURCES ? check_source(ctx, pkt) : REASON_NONE;
}
SUBPROGRAM(enter_sid)

/* NEXT */
static __always_inline enum reason pop_label(ctx_t *ctx, struct packet *pkt,
					     const struct stack_entry *stack, __u32 top)
{
	__u32 len = LABEL_SIZE, last = top;

	if (unlikely(stack->flags & STACK_ETHERNET))
		return CALL(pop_to_frame)(ctx, pkt);
	if (unlikely(stack->flags & STACK_CONTEXT))
		return CALL(pop_to_context)(ctx, pkt);
	/* RFC 6790 §4.1: the indicator and its entropy label go together. */
	if (unlikely(top >> LABEL_SHIFT == LABEL_ELI || top >> LABEL_SHIFT == LABEL_ROUTER_ALERT)) {
		if (top >> LABEL_SHIFT == LABEL_ROUTER_ALERT && CALL(is_lsp_echo)(ctx, pkt))
			return PUNT_LSP_ECHO;
		if (top & LABEL_BOTTOM)
			return REASON_BAD_PAYLOAD;
		if (top >> LABEL_SHIFT == LABEL_ELI) {
			last = stack_entry_at(ctx, 1);
			len += LABEL_SIZE;
		} else {
			pkt->flags |= PACKET_ALERT;
		}
	}
	if (last & LABEL_BOTTOM)
		TRY(pop_to_ip(ctx, pkt, stack, len, top & LABEL_TTL));
	else
		TRY(pop_to_label(ctx, pkt, stack, len, top & LABEL_TTL));

	pkt->table = stack->table ?: pkt->table;
	pkt->next = stack->next ?: (ref_t)CALL(look_up)(ctx, pkt);
	if (unlikely(ref_kind(pkt->next) == REF_SID))
		return CALL(enter_sid)(ctx, pkt);
	return REASON_NONE;
}

/* Acts on the top label. */
static __always_inline enum reason switch_label(ctx_t *ctx, struct packet *pkt)
{
	const struct stack_entry *stack = entry_at(stacks, ref_index(pkt->next));
	void *entry = frame_at(ctx, NETWORK, LABEL_SIZE);
	__u32 top;

	if (unlikely(!entry || !is_mpls(pkt)))
		return REASON_BAD_PAYLOAD;
	if (likely(stack->counter))
		matched(pkt, stack->counter);

	top = pkt->label = bpf_ntohl(WORD32(entry));
	if (likely(!(pkt->flags & PACKET_DECREMENTED))) {
		TRY(decrement_label_ttl(pkt, entry));
		top--; /* to read it back would stall the CPU */
	}
	if (likely(stack->count == 1))
		WORD32(entry) = bpf_htonl(stack->labels[0] | (top & ~(~0U << LABEL_SHIFT)));
	else if (!stack->count)
		return pop_label(ctx, pkt, stack, top);
	else
		TRY(CALL(swap_and_push)(ctx, pkt));
	pkt->next = stack->next ?: label_lookup(ctx);
	return REASON_NONE;
}

/* RFC 3032 §2.1: a Router Alert goes back on top of what is forwarded. */
static __always_inline enum reason restore_alert(ctx_t *ctx, struct packet *pkt)
{
	if (!is_mpls(pkt))
		return REASON_NONE;
	return push_label(ctx, pkt, LABEL_ROUTER_ALERT << LABEL_SHIFT | inherited(ctx, pkt));
}
SUBPROGRAM(restore_alert)
