// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The XDP programs. */
#include "hook/hook_xdp.h"

#include "oam/trace.h"
#include "receive.h"
#include "row.h"

char LICENSE[] SEC("license") = "Dual BSD/GPL";

SEC("xdp.frags")
int srbpf_xdp(struct xdp_md *ctx)
{
	struct packet pkt = {
		.row = bpf_get_smp_processor_id(),
		.len = bpf_xdp_get_buff_len(ctx),
	};
	const struct port_entry *port;
	int verdict = XDP_PASS;

	pkt.port = find_port(ctx->ingress_ifindex);
	port = entry_at(ports, pkt.port);
	if (unlikely(pkt.port == NO_PORT))
		return XDP_PASS;
	if (!enter_row(&pkt, pkt.port))
		return XDP_DROP;
	trace_begin(ctx, &pkt, TRACE_AT_XDP);
	if (receive(ctx, &pkt, port, &verdict))
		verdict = pipeline(ctx, &pkt);
	return leave_row(&pkt, trace_end(&pkt, verdict));
}

/*
 * Routes a packet for the daemon, which runs this with BPF_PROG_TEST_RUN and sends the result. So
 * an ICMP error follows the same routes, and gets the same encapsulation, as any other packet.
 */
SEC("xdp.frags")
int srbpf_inject(struct xdp_md *ctx)
{
	const struct eth *eth = frame_at(ctx, 0, sizeof(*eth));
	struct packet pkt = {
		.row = settings.daemon_row + settings.injection.rehearsal,
		.flags = PACKET_ORIGINATED | PACKET_DECREMENTED,
	};
	int verdict = VERDICT_DROP;
	enum reason reason;

	if (!eth)
		return XDP_DROP;
	if (settings.injection.customer)
		pkt.flags |= PACKET_CUSTOMER;
	if (settings.injection.alert)
		pkt.flags |= PACKET_ALERT;
	pkt.type = eth->type;
	pkt.len = bpf_xdp_get_buff_len(ctx);
	trace_begin(ctx, &pkt, TRACE_AT_DAEMON);
	begin(ctx, &pkt, settings.injection.table);
	pkt.next = settings.injection.next ?: pkt.next;
	reason = run(ctx, &pkt, &verdict);

	settings.injection.reason = reason;
	settings.injection.detail = pkt.detail;
	settings.injection.type = pkt.type;
	name_next_hop(ctx, &pkt, &settings.injection.to);
	if (!reason || (reason == PUNT_NEIGHBOR && settings.injection.unfinished))
		return trace_end(&pkt, verdict);
	return trace_end(&pkt, drop(ctx, &pkt, reason));
}
