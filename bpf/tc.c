// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The tc programs, which are on every port. */
#include "hook/hook_tc.h"

#include "bare.h"
#include "egress.h"
#include "hook/gso.h"
#include "hook/resume.h"
#include "hook/stand_in.h"
#include "oam/trace.h"
#include "receive.h"
#include "row.h"

enum {
	LOOPED_BACK = 5 /* PACKET_LOOPBACK: the host's copy of its own multicast or broadcast */
};

static __always_inline void look_over(struct __sk_buff *skb, struct packet *pkt,
				      enum trace_point point)
{
	trace_begin(skb, pkt, point);
	if (skb->gso_size)
		CALL(measure_gso)(skb, pkt);
	frame_pull(skb, FIRST_EXTENSION + INNER_REACH);
}

/* Gives a bare packet that is not the kernel's its Ethernet header, even if only to be dropped. */
static __always_inline enum reason adopt(struct __sk_buff *skb, struct packet *pkt,
					 enum reason reason, enum trace_point point)
{
	if (skb_add_ethernet(skb, pkt->len))
		return reason ?: REASON_NO_ROOM;
	/* If it is for the host, it must arrive anew so that it loses that header again. */
	pkt->flags |= PACKET_ELSEWHERE;
	trace_begin(skb, pkt, point);
	return reason;
}

static __always_inline void trace_begin_bare(struct __sk_buff *skb, const struct packet *pkt)
{
	const union trace_hint hint = { .type = skb->protocol,
					.bare = true,
					.link_header = link_header_len(skb, pkt->len) };

	if (unlikely(settings.modes & NODE_TRACE))
		CALL(trace_arrival)(skb, pkt->row, TRACE_AT_TC, pkt->len, hint.word);
}

/* Like receive(). */
static __always_inline bool receive_bare(struct __sk_buff *skb, struct packet *pkt, int *verdict)
{
	enum reason reason = bare_classify_arrival(skb, pkt);

	count_received(pkt);
	if (reason == NOT_OURS) {
		trace_begin_bare(skb, pkt);
		*verdict = leave_to_kernel(skb, pkt, &counters_of(pkt, pkt->port)->passed);
		return false;
	}
	reason = adopt(skb, pkt, reason, TRACE_AT_TC);
	if (reason)
		*verdict = drop(skb, pkt, reason);
	return !reason;
}

static __always_inline bool take_frame(struct __sk_buff *skb, struct packet *pkt, int *verdict)
{
	struct port_entry *port = entry_at(ports, pkt->port);

	if (unlikely(pkt->port == NO_PORT)) {
		if (skb->ifindex != settings.replicator_in || !replicator_restore(skb, pkt))
			return false;
		look_over(skb, pkt, TRACE_AT_REPLICATOR);
		return true;
	}
	/* The host's copy has no Ethernet header, and has been through the egress program. */
	if (unlikely(skb_take_delivered(skb) || skb->pkt_type == LOOPED_BACK))
		return false;
	if ((port->link.flags & (PORT_TC | PORT_BARE)) != PORT_TC) {
		if (unlikely(port->link.flags & PORT_BARE))
			return receive_bare(skb, pkt, verdict);
		if (take_tc_fallback(skb, pkt, verdict)) {
			trace_begin(skb, pkt, TRACE_AT_TC_FALLBACK);
			return true;
		}
		if (*verdict != VERDICT_PASS || skb_take_delivered(skb) ||
		    is_for_other_daemon(skb, port))
			return false;
		note_arrival(skb, port);
	}
	look_over(skb, pkt, TRACE_AT_TC);
	return receive(skb, pkt, port, verdict);
}

#define PACKET_OF(skb)                                                              \
	{                                                                           \
		.row = bpf_get_smp_processor_id(), .len = (skb)->len, .segments = 1 \
	}

/* Runs the pipeline on what XDP did not see, and finishes what XDP could not. */
SEC("tc")
int srbpf_tc(struct __sk_buff *skb)
{
	struct packet pkt = PACKET_OF(skb);
	int verdict = VERDICT_PASS;

	pkt.port = find_port(skb->ifindex);
	if (!enter_row(&pkt, pkt.port))
		return VERDICT_DROP;
	if (take_frame(skb, &pkt, &verdict))
		verdict = pipeline(skb, &pkt);
	return leave_row(&pkt, trace_end(&pkt, verdict));
}

static __always_inline int steer_outgoing(struct __sk_buff *skb, struct packet *pkt)
{
	enum reason reason;

	frame_pull(skb, FIRST_EXTENSION + INNER_REACH);
	if (unlikely(entry_at(ports, find_port(skb->ifindex))->link.flags & PORT_BARE)) {
		reason = bare_classify_departure(skb, pkt);
		if (reason == NOT_OURS)
			return VERDICT_PASS;
		reason = adopt(skb, pkt, reason, TRACE_AT_EGRESS);
	} else {
		reason = classify_outgoing(skb, pkt);
		if (likely(reason == NOT_OURS))
			return VERDICT_PASS;
		look_over(skb, pkt, TRACE_AT_EGRESS);
	}
	return trace_end(pkt, reason ? drop(skb, pkt, reason) : pipeline(skb, pkt));
}

/* Steers what the kernel sends, and keeps it from leaking. */
SEC("tc")
int srbpf_egress(struct __sk_buff *skb)
{
	struct packet pkt = PACKET_OF(skb);

	if (skb_is_finished(skb))
		return VERDICT_PASS;
	if (!enter_row(&pkt, NO_PORT))
		return VERDICT_DROP;
	return leave_row(&pkt, steer_outgoing(skb, &pkt));
}
