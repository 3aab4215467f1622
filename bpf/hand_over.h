/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prepares a packet for the kernel, where the kernel would not take it as it is. */
#pragma once

#include "ip/condition.h"
#include "ip/fib.h"
#include "srv6/header_chain.h"
#include "srv6/srh.h"

/*
 * Linux sends what it pops into a VRF out of the VRF's device, which routes it as the host's own.
 * A packet that arrived on that device would meet other rules, and other encapsulations.
 */
static __always_inline enum reason hand_to_vrf(ctx_t *ctx __unused, struct packet *pkt)
{
	ref_t device = pkt->table == TABLE_MAIN ? 0 : table_node(pkt->table, TABLE_POPPED);

	if (device) {
		pkt->next = device;
		pkt->table = TABLE_UNCERTAIN;
		pkt->flags |= PACKET_TO_VRF;
	}
	return REASON_NONE;
}
SUBPROGRAM(hand_to_vrf)

/*
 * For a packet that srbpf has already changed, and whose route only the kernel can follow. The
 * kernel continues with it if it can be given the packet in its present table: through its port,
 * through a VRF's device or, for the main table, through the loopback.
 */
static __always_inline enum reason hand_over(ctx_t *ctx, struct packet *pkt)
{
	const struct port_entry *port = entry_at(ports, pkt->port);
	enum reason otherwise = ref_index(pkt->next);
	ref_t device = make_ref(REF_LOCAL, 0), popped;

	if (otherwise != REASON_UNSUPPORTED_ROUTE || !is_ip(pkt) || pkt->flags & PACKET_ORIGINATED)
		return otherwise;
	popped = pkt->label ? table_node(pkt->table, TABLE_POPPED) : 0;
	if (popped)
		device = popped;
	else if (pkt->table != port->table)
		device = table_node(pkt->table, TABLE_VRF);
	else if (port->link.flags & PORT_ISOLATED)
		return otherwise;
	if (!device)
		return otherwise;
	pkt->next = device;
	if (popped && pkt->table != TABLE_MAIN)
		return REASON_NONE; /* for hand_to_vrf() */
	/* The kernel will decrement the hop limit as it forwards, so undo this node's decrement. */
	if (pkt->flags & PACKET_DECREMENTED && hops_left(ctx, pkt) < 255)
		set_hops_left(ctx, pkt, hops_left(ctx, pkt) + 1);
	/* A packet arrives anew, on `device`, only if its table differs from its port's. */
	if (popped)
		pkt->table = TABLE_UNCERTAIN;
	/* Behind XDP, tc would take the new outer header for one that came from the wire. */
	if (pkt->pushed || pkt->inserted)
		pkt->flags |= PACKET_ELSEWHERE;
	return REASON_NONE;
}
SUBPROGRAM(hand_over)

/*
 * RFC 8754 §4.3.2: an SRH with no segments left is ignored at an address of the host. Linux drops
 * it unless seg6_enabled is on. With that on it also decapsulates what follows, and AH covers the
 * SRH, so packets with an inner IP header or AH are left unchanged.
 */
static __always_inline bool has_exhausted_srh(ctx_t *ctx, struct packet *pkt)
{
	const struct srh *srh;

	if (!is_ip6(pkt) || walk_to_srh(ctx, pkt) || !pkt->srh)
		return false;
	srh = srh_of(ctx, pkt);
	return srh && !srh->segments_left && srh->next_header != NEXT_IPV4 &&
	       srh->next_header != NEXT_IPV6 && srh->next_header != NEXT_AUTH;
}
SUBPROGRAM(has_exhausted_srh)

/* Whether no ip rule sends a packet for an address of the host elsewhere. */
static __always_inline bool stays_with_host(ctx_t *ctx, struct packet *pkt)
{
	ref_t owner = pkt->next, chain = table_node(pkt->table, TABLE_RULES_TO_HOST);
	bool stays;

	if (!chain)
		return true;
	pkt->next = chain;
	stays = !CALL(follow_conditions)(ctx, pkt) && ref_kind(pkt->next) == REF_LOCAL;
	pkt->next = owner;
	return stays;
}
SUBPROGRAM(stays_with_host)

/* Most packets to the host are TCP or UDP, and need no call. */
static __always_inline bool brings_exhausted_srh(ctx_t *ctx, struct packet *pkt)
{
	const struct ip6 *ip = ip6_header(ctx);

	return is_ip6(pkt) && ip && is_extension(ip->next_header) &&
	       CALL(has_exhausted_srh)(ctx, pkt) && CALL(stays_with_host)(ctx, pkt);
}

/* For a packet whose next is REF_LOCAL or REF_KERNEL. Afterwards it is REF_LOCAL. */
static __always_inline enum reason ready_for_kernel(ctx_t *ctx, struct packet *pkt)
{
	if (ref_kind(pkt->next) == REF_KERNEL)
		TRY(CALL(hand_over)(ctx, pkt));
	else if (brings_exhausted_srh(ctx, pkt))
		TRY(CALL(pop_srh)(ctx, pkt));
	return pkt->label && !(pkt->flags & PACKET_ORIGINATED) ? CALL(hand_to_vrf)(ctx, pkt) :
								 REASON_NONE;
}
