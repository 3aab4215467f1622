// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A second build of the tc programs' classifiers, for the packets of bare ports (bare.h). */
#include "hook/hook_bare.h"

#include "egress.h"
#include "hook/gso.h"
#include "receive.h"

/*
 * Whether the link header is no longer than `len`. No field holds its length, so this tries a load
 * relative to the network header, which fails if it runs past the skb's linear data.
 */
static __always_inline bool link_header_fits(struct __sk_buff *skb, __u32 linear, __u32 len)
{
	__u8 byte;

	return len >= linear || !bpf_skb_load_bytes_relative(skb, linear - len - 1, &byte,
							     sizeof(byte), BPF_HDR_START_NET);
}

__weak __noinline int skb_measure_link_header(struct __sk_buff *skb)
{
	__u32 linear, len = 0;

	/* The test is against the end of the linear data, which must reach the network header. */
	(frame_pull)(skb, 1);
	linear = CTX_POINTER(skb, data_end) - CTX_POINTER(skb, data);
	if (link_header_fits(skb, linear, 0))
		return 0;
	for (__u32 bit = 1 << (LINK_HEADER_BITS - 1); bit; bit >>= 1)
		if (!link_header_fits(skb, linear, len + bit - 1))
			len += bit;
	return (int)len;
}

/* A bare port's own address is zero, so the frame is addressed to it. */
static __always_inline enum reason open_view(struct __sk_buff *skb, struct packet *pkt)
{
	__u32 link_header = skb_measure_link_header(skb) & MAX_LINK_HEADER;
	struct eth *eth;

	VIEW_OF(skb) = make_view(pkt->row, link_header);
	pkt->len = skb->len - link_header + NETWORK;
	frame_pull(skb, FIRST_EXTENSION + INNER_REACH);
	if (skb->gso_size)
		CALL(measure_gso)(skb, pkt);
	eth = frame_at(skb, 0, sizeof(*eth));
	if (!eth)
		return REASON_INTERNAL;
	*eth = (struct eth){ .type = skb->protocol };
	return REASON_NONE;
}

/*
 * GRE and tun can bring VLAN tags, and the kernel looks behind those of VLAN 0. It has taken the
 * first off already.
 */
static __always_inline enum reason classify_incoming(struct __sk_buff *skb, struct packet *pkt)
{
	const struct port_entry *port = entry_at(ports, pkt->port);
	const struct eth *eth = frame_at(skb, 0, sizeof(*eth));

	if (!eth)
		return REASON_INTERNAL;
	if (is_tpid(eth->type) && port->link.flags & (PORT_EDGE | PORT_ISOLATED))
		return REASON_BOUNDARY_TAGS;
	return classify_untagged(skb, pkt, eth, port);
}

static __always_inline enum reason classify_bare(struct __sk_buff *skb, struct packet *pkt,
						 const bool outgoing)
{
	__u32 borrowed = VIEW_OF(skb);
	enum reason reason = open_view(skb, pkt);

	if (!reason)
		reason = outgoing ? classify_outgoing(skb, pkt) : classify_incoming(skb, pkt);
	VIEW_OF(skb) = borrowed;
	return reason;
}

__noinline int bare_classify_arrival(struct __sk_buff *skb, struct packet *pkt)
{
	return pkt ? classify_bare(skb, pkt, false) : REASON_INTERNAL;
}

__noinline int bare_classify_departure(struct __sk_buff *skb, struct packet *pkt)
{
	return pkt ? classify_bare(skb, pkt, true) : REASON_INTERNAL;
}
