/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The one way out for a packet that is not forwarded: count why, and tell the daemon if need be. */
#pragma once

#include "count.h"
#include "ip/fib.h"
#include "oam/lsp_echo.h"
#include "oam/probe.h"

enum {
	NSEC_PER_SEC = 1000000000,
	/* Ring space is reserved in constant sizes. The smaller holds all that ICMP may quote. */
	PUNT_SMALL = 2048 - sizeof(struct punt) - 8,
	PUNT_JUMBO = 16384,
};

#define X(id, name, answer, meaning) | (__u64)(ANSWER_##answer != ANSWER_NONE) << REASON_##id
static const __u64 answered_reasons = 0 DROP_REASONS(X);
#undef X
_Static_assert(REASON_COUNT <= 64, "each reason has a bit in answered_reasons");

/* A token bucket, kept as one number: the time at which it will be full again. */
static __always_inline bool take_token(__u64 *due, __u64 per_second, __u64 burst)
{
	__u64 now = bpf_ktime_get_ns(), interval = NSEC_PER_SEC / per_second;

	if (*due > now + burst * interval)
		return false;
	*due = (*due > now ? *due : now) + interval;
	return true;
}

static __always_inline bool within_budget(const struct packet *pkt)
{
	struct punt_budget *budget = array_at(&punt_budgets, pkt->row);

	if (!budget)
		return false;
	switch (pkt->reason) {
	case PUNT_NEIGHBOR:
		return take_token(&budget->due[PUNT_CLASS_NEIGHBOR], 5000, 250);
	case PUNT_FRAGMENT:
		return take_token(&budget->due[PUNT_CLASS_FRAGMENT], 20000, 250);
	case PUNT_REASSEMBLE:
		return take_token(&budget->due[PUNT_CLASS_REASSEMBLE], 40000, 500);
	case PUNT_PATH_MTU:
		return take_token(&budget->due[PUNT_CLASS_PATH_MTU], 1000, 100);
	case PUNT_ECHO:
		return take_token(&budget->due[PUNT_CLASS_ECHO], 2000, 100);
	case PUNT_LSP_ECHO:
		return take_token(&budget->due[PUNT_CLASS_LSP_ECHO], 1000, 100);
	case PUNT_OAM_COPY:
		return take_token(&budget->due[PUNT_CLASS_OAM_COPY], settings.oam_rate,
				  settings.oam_rate / 10);
	case REASON_HMAC_MISSING ... REASON_HMAC_TOO_LONG:
		return take_token(&budget->due[PUNT_CLASS_HMAC], 100, 20);
	case REASON_TOO_BIG:
		return take_token(&budget->due[PUNT_CLASS_TOO_BIG], 1000, 100);
	default:
		return take_token(&budget->due[PUNT_CLASS_ERROR], 1000, 100);
	}
}

static __always_inline const struct adjacency_entry *chosen_adjacency(const struct packet *pkt)
{
	if (ref_kind(pkt->next) != REF_ADJACENCY && ref_kind(pkt->next) != REF_ONLINK)
		return NULL;
	return entry_at(adjacencies, ref_index(pkt->next));
}

static __always_inline void name_next_hop(ctx_t *ctx, const struct packet *pkt,
					  struct scoped_addr *to)
{
	const struct adjacency_entry *adjacency = chosen_adjacency(pkt);
	union ip6_addr destination;

	if (!adjacency)
		return;
	*to = adjacency->to;
	if (ref_kind(pkt->next) == REF_ONLINK && load_destination(ctx, pkt, &destination)) {
		to->is_ip4 = is_ip4(pkt);
		__builtin_memcpy(to->bytes, &destination, sizeof(destination));
	}
}

static __always_inline bool enqueue(ctx_t *ctx, const struct packet *pkt, const __u64 room)
{
	struct punt *punt = bpf_ringbuf_reserve(&punts, sizeof(*punt) + room, 0);
	__u64 len = bounded(pkt->len - NETWORK, 0xfffff);
	bool partial = len > room || frame_count(pkt) > 1;
	const struct port_entry *port = entry_at(ports, pkt->port);
	__u64 last;

	if (!punt)
		return false;
	*punt = (struct punt){
		.time = bpf_ktime_get_ns(),
		.reason = pkt->reason,
		.flags = (pkt->flags & PACKET_ORIGINATED ? PUNT_ORIGINATED : 0) |
			 (pkt->flags & (PACKET_CUSTOMER | PACKET_WRAPS_CUSTOMER) ? PUNT_CUSTOMER :
										   0) |
			 (partial ? PUNT_PARTIAL : 0),
		.port = pkt->port,
		.pushed = pkt->pushed,
		.inserted = pkt->inserted,
		.label = pkt->label,
		.type = pkt->type,
		.own_type = pkt->own_type,
		.own_table = pkt->own_table,
		.ifindex = port->ifindex,
		.detail = pkt->detail,
		.whole_len = len,
	};
	name_next_hop(ctx, pkt, &punt->to);

	if (len > room)
		len = room;
	punt->len = len;
	/* Linux 6.1 learns nothing from a test against zero, so bound the last byte's offset. */
	last = len - 1;
	barrier_var(last);
	if (last >= room || frame_load(ctx, NETWORK, punt->packet, last + 1)) {
		bpf_ringbuf_discard(punt, 0);
		return false;
	}
	bpf_ringbuf_submit(punt, 0);
	return true;
}

static __always_inline enum reason punt(ctx_t *ctx, struct packet *pkt)
{
	bool jumbo = pkt->reason >= REASON_COUNT && pkt->reason != PUNT_OAM_COPY &&
		     pkt->len > NETWORK + PUNT_SMALL;

	if (!within_budget(pkt))
		return REASON_SLOW_PATH_BUSY;
	if (jumbo ? enqueue(ctx, pkt, PUNT_JUMBO) : enqueue(ctx, pkt, PUNT_SMALL))
		return REASON_NONE;
	return REASON_SLOW_PATH_BUSY;
}
SUBPROGRAM(punt)

/* The daemon will finish the packet, so it counts as it would have here. */
static __always_inline void count_handed_over(const struct packet *pkt)
{
	const struct adjacency_entry *adjacency = chosen_adjacency(pkt);

	if (adjacency)
		count_sent(pkt, adjacency->port);
	else
		count_match(pkt);
}

/* An HMAC failure is logged even if it gets no ICMP error. An Ethernet frame never gets one. */
static __always_inline bool is_reported(const struct packet *pkt, __u64 reason)
{
	return (answered_reasons >> reason & 1 || reason == REASON_HMAC_MISSING) &&
	       !(pkt->flags & PACKET_ORIGINATED) && !IS_TYPE(pkt->own_type, FRAME);
}

/*
 * A core router's Packet Too Big goes to the outer source. If that is a SID or elsewhere in a
 * locator, the kernel never sees it.
 */
static __always_inline bool may_tell_path_mtu(ctx_t *ctx, const struct packet *pkt, __u64 reason)
{
	const struct ip6 *ip = frame_at(ctx, NETWORK, sizeof(*ip) + sizeof(struct icmp_header));

	if ((reason != REASON_UNKNOWN_SID && reason != REASON_UPPER_LAYER) || !is_ip6(pkt) ||
	    pkt->flags & (PACKET_CUSTOMER | PACKET_WRAPS_CUSTOMER | PACKET_ORIGINATED))
		return false;
	return ip && ip->next_header == NEXT_ICMPV6 &&
	       ((const struct icmp_header *)(ip + 1))->type == ICMPV6_TOO_BIG;
}

/* Returns the verdict. */
static __always_inline int stop(ctx_t *ctx, struct packet *pkt)
{
	struct port_counters *ingress = counters_of(pkt, pkt->port);
	int verdict = VERDICT_DROP;
	__u64 reason = pkt->reason;

	if (reason < REASON_COUNT && may_be_lsp_echo(ctx, pkt) && CALL(is_lsp_echo)(ctx, pkt))
		reason = pkt->reason = PUNT_LSP_ECHO;
	if (may_tell_path_mtu(ctx, pkt, reason)) {
		pkt->detail = reason;
		pkt->counter = 0;
		reason = pkt->reason = PUNT_PATH_MTU;
	}
	if (reason >= RESUME_AT_TC) {
		reason = frame_resume(ctx, pkt, &verdict);
		if (!reason && pkt->reason == RESUME_SEGMENTED)
			count_match(pkt);
	} else if (reason >= REASON_COUNT) {
		reason = (__u32)CALL(punt)(ctx, pkt);
		if (!reason)
			count_handed_over(pkt);
	} else if (is_probe(ctx, pkt)) {
		reason = (__u32)CALL(hand_to_reflector)(ctx, pkt);
	} else if (is_reported(pkt, reason)) {
		CALL(punt)(ctx, pkt);
	}

	pkt->reason = reason ?: pkt->reason;
	if (!reason)
		return verdict;
	barrier_var(reason);
	if (reason < REASON_COUNT)
		ingress->drops[reason] += frame_count(pkt);
	return verdict;
}
SUBPROGRAM(stop)

static __always_inline int drop(ctx_t *ctx, struct packet *pkt, enum reason reason)
{
	pkt->reason = reason;
	return CALL(stop)(ctx, pkt);
}
