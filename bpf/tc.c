// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The tc programs, which are on every port. */
#include "hook_tc.h"

#include "egress.h"
#include "gso.h"
#include "receive.h"
#include "resume.h"
#include "row.h"
#include "stand_in.h"
#include "trace.h"

static __always_inline void survey(struct __sk_buff *skb, struct packet *pkt,
				   enum trace_point point)
{
	trace_begin(skb, pkt, point);
	if (skb->gso_size)
		CALL(measure_gso)(skb, pkt);
	frame_pull(skb, FIRST_EXTENSION + INNER_REACH);
}

static __always_inline bool take_frame(struct __sk_buff *skb, struct packet *pkt, int *verdict)
{
	struct port_entry *port = entry_at(ports, pkt->port);

	if (unlikely(pkt->port == NO_PORT)) {
		if (skb->ifindex != settings.loop_in || !loop_restore(skb, pkt))
			return false;
		survey(skb, pkt, TRACE_AT_LOOP);
		return true;
	}
	if (unlikely(skb_take_delivered(skb)))
		return false;
	if (!(port->link.flags & PORT_TC)) {
		if (take_detour(skb, pkt, verdict)) {
			trace_begin(skb, pkt, TRACE_AT_DETOUR);
			return true;
		}
		if (*verdict != VERDICT_PASS || is_for_other_daemon(skb, port))
			return false;
		note_arrival(skb, port);
	}
	survey(skb, pkt, TRACE_AT_TC);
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
	reason = classify_outgoing(skb, pkt);
	if (likely(reason == NOT_OURS))
		return VERDICT_PASS;
	survey(skb, pkt, TRACE_AT_EGRESS);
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
