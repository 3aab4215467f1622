/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A packet that is srbpf's, from its first lookup to its verdict. */
#pragma once

#include "hand_over.h"
#include "ip/nexthop.h"
#include "l2/bridge.h"
#include "mpls/mpls.h"
#include "mpls/mpls_udp.h"
#include "punt.h"
#include "srv6/end.h"
#include "srv6/headend.h"
#include "transmit.h"

static __always_inline enum reason take_rare_step(ctx_t *ctx, struct packet *pkt)
{
	if (ref_kind(pkt->next) != REF_UDP)
		return CALL(bridge)(ctx, pkt);
	return ref_index(pkt->next) ? CALL(enter_udp_tunnel)(ctx, pkt) :
				      CALL(leave_udp_tunnel)(ctx, pkt);
}

/*
 * Each step leaves the next one in pkt->next. They are in the order that packets mostly take. The
 * first pass is inline and does only what is `usual`, which keeps it short and its stack small.
 */
static __always_inline enum reason take_steps(ctx_t *ctx, struct packet *pkt, const bool usual)
{
	if (ref_kind(pkt->next) == REF_SID)
		TRY(endpoint(ctx, pkt, usual));
	else if (ref_kind(pkt->next) == REF_LABEL)
		TRY(switch_label(ctx, pkt));
	if (likely(ref_kind(pkt->next) == REF_ADJACENCY))
		return REASON_NONE;
	if (ref_kind(pkt->next) == REF_ROUTE)
		TRY(steer(ctx, pkt));

	if (ref_kind(pkt->next) == REF_ENCAP)
		TRY(encapsulate(ctx, pkt));
	else if (ref_kind(pkt->next) == REF_PUSH)
		TRY(CALL(push_labels)(ctx, pkt));
	else if (unlikely(ref_is_rare_step(pkt->next)))
		TRY(take_rare_step(ctx, pkt));
	return choose(ctx, pkt);
}

static __always_inline enum reason run_pass(ctx_t *ctx, struct packet *pkt)
{
	return take_steps(ctx, pkt, false);
}
SUBPROGRAM(run_pass)

static __always_inline enum reason run_more_passes(ctx_t *ctx, struct packet *pkt)
{
	if (!pkt->counter && ref_kind(pkt->next) == REF_SID) /* the first pass skipped this SID */
		TRY(CALL(run_pass)(ctx, pkt));
	for (int pass = 1; ref_is_segment_routing(pkt->next); pass++) {
		if (pass == MAX_PASSES)
			return REASON_LOOP;
		TRY(CALL(run_pass)(ctx, pkt));
	}
	return REASON_NONE;
}

static __always_inline enum reason leave_otherwise(ctx_t *ctx, struct packet *pkt, int *verdict)
{
	switch (ref_kind(pkt->next)) {
	case REF_CIRCUIT:
		return transmit_frame(ctx, pkt, verdict);
	case REF_LOCAL:
	case REF_KERNEL:
		TRY(ready_for_kernel(ctx, pkt));
		return deliver(ctx, pkt, verdict);
	case REF_FLOOD:
		return CALL(flood)(ctx, pkt);
	case REF_DROP:
		return ref_index(pkt->next);
	default:
		return REASON_INTERNAL;
	}
}

static __always_inline enum reason run(ctx_t *ctx, struct packet *pkt, int *verdict)
{
	TRY(check_network(ctx, pkt));
	TRY(take_steps(ctx, pkt, true));
	if (unlikely(ref_kind(pkt->next) != REF_ADJACENCY)) {
		TRY(run_more_passes(ctx, pkt));
		if (ref_kind(pkt->next) != REF_ADJACENCY && ref_kind(pkt->next) != REF_ONLINK)
			return leave_otherwise(ctx, pkt, verdict);
	}
	return transmit(ctx, pkt, verdict);
}

static __always_inline void enter_table(struct packet *pkt, __u32 table)
{
	pkt->own_table = pkt->table = table;
	pkt->own_type = pkt->type;
}

/* The first lookup, for a packet that no port has received. */
static __always_inline void begin(ctx_t *ctx, struct packet *pkt, __u32 table)
{
	enter_table(pkt, table);
	pkt->next = CALL(look_up)(ctx, pkt);
}

static __always_inline int pipeline(ctx_t *ctx, struct packet *pkt)
{
	int verdict = VERDICT_DROP;
	enum reason reason = run(ctx, pkt, &verdict);

	return unlikely(reason) ? drop(ctx, pkt, reason) : verdict;
}
