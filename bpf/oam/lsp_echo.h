/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Recognises an MPLS echo request (RFC 8029 §4.4), where forwarding has met an exception. */
#pragma once

#include "mpls/stack.h"

/* Where UDP begins in the IP packet at `at`, if that is addressed to 127/8; or else 0. */
static __always_inline __u32 udp_to_loopback(ctx_t *ctx, __u32 at)
{
	const struct ip4 *ip4 = frame_at(ctx, at, sizeof(*ip4));
	const struct ip6 *ip6 = frame_at(ctx, at, sizeof(*ip6) + sizeof(struct extension));
	const struct extension *options;

	if (ip4 && ip4->version_ihl >> 4 == 4)
		return ip4->protocol == NEXT_UDP && bpf_ntohl(ip4->destination) >> 24 == 127 ?
			       at + ip4_header_length(ip4) :
			       0;
	/* ::ffff:127.0.0.0/104 */
	if (!ip6 || ip6->destination.half[0] ||
	    bpf_be64_to_cpu(ip6->destination.half[1]) >> 24 != 0xffff7f)
		return 0;
	options = (const struct extension *)(ip6 + 1);
	if (ip6->next_header == NEXT_HOP_BY_HOP && options->next_header == NEXT_UDP)
		return at + sizeof(*ip6) + extension_length(options->hdr_ext_len);
	return ip6->next_header == NEXT_UDP ? at + sizeof(*ip6) : 0;
}

/* A customer's packet is never an echo request, nor is one that this node has just labelled. */
static __always_inline int is_lsp_echo(ctx_t *ctx, struct packet *pkt)
{
	const struct port_entry *port = entry_at(ports, pkt->port);
	const struct udp *udp;
	__u32 at = NETWORK;

	if (port->link.flags & PORT_EDGE || pkt->flags & PACKET_CUSTOMER || pkt->pushed)
		return false;
	if (is_mpls(pkt)) {
		if (CALL(find_bottom)(ctx, pkt))
			return false;
		at = pkt->upper;
	}
	at = udp_to_loopback(ctx, at);
	udp = frame_at(ctx, at, sizeof(*udp));
	return at && udp && udp->destination == bpf_htons(LSP_PING_PORT);
}
SUBPROGRAM(is_lsp_echo)

/* For a packet about to be dropped. An expired TTL counts whatever else is wrong with the label. */
static __always_inline bool label_has_expired(ctx_t *ctx, const struct packet *pkt)
{
	return ((pkt->label ?: stack_entry_at(ctx, 0)) & LABEL_TTL) <= 1;
}

static __always_inline bool may_be_lsp_echo(ctx_t *ctx, const struct packet *pkt)
{
	if (is_mpls(pkt))
		return label_has_expired(ctx, pkt);
	return is_ip(pkt) && pkt->reason == REASON_MARTIAN;
}
