/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Tells srbpf's frames from the kernel's, which it leaves as they came. */
#pragma once

#include "hook/stacked.h"
#include "ip/proxy.h"
#include "ip/rule.h"
#include "l2/circuit.h"
#include "pipeline.h"

static __always_inline __u32 find_port(__u32 ifindex)
{
	const __u32 *port;

	if (likely(ifindex < DIRECT_IFINDEXES))
		return settings.port_by_ifindex[bounded(ifindex, DIRECT_IFINDEXES - 1)];
	port = bpf_map_lookup_elem(&port_hash, &(__u32){ ifindex });
	return port ? *port : NO_PORT;
}

/* Reads two bytes past `mac`. */
static __always_inline bool is_mac_of(const __u8 *mac, union mac_word link)
{
	const union mac_word mac_only = { .mac = { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff } };

	return !((WORD64(mac) ^ link.word) & mac_only.word);
}

static __always_inline bool is_addressed_to(const struct eth *eth, union mac_word link)
{
	return is_mac_of(eth->destination, link);
}

/* Router Alert and its like are for the kernel. */
static __always_inline bool has_router_options(ctx_t *ctx, const struct packet *pkt)
{
	const struct ip4 *ip = ip4_header(ctx);

	if (!ip)
		return false;
	if (is_ip4(pkt))
		return ip4_header_length(ip) > sizeof(*ip);
	return ((const struct ip6 *)ip)->next_header == NEXT_HOP_BY_HOP;
}

/* Whether plain IP, whose route is in pkt->next, is srbpf's to forward or drop. */
static __always_inline bool takes_plain_ip(ctx_t *ctx, struct packet *pkt, __u16 flags)
{
	if (ref_kind(pkt->next) == REF_LOCAL)
		return brings_exhausted_srh(ctx, pkt);
	if (pkt->next == make_ref(REF_KERNEL, REASON_MARTIAN))
		return false;
	if (flags & PORT_ISOLATED || pkt->next == make_ref(REF_DROP, REASON_UNKNOWN_SID))
		return true;
	/* After a miss, the kernel's rules would go on to the main table. */
	if (pkt->table != TABLE_MAIN && ref_kind(pkt->next) == REF_DROP)
		return true;
	if (unlikely(pkt->next == make_ref(REF_DROP, REASON_MARTIAN)) &&
	    CALL(is_lsp_echo)(ctx, pkt))
		return true;
	return flags & PORT_TRANSIT && ref_kind(pkt->next) != REF_KERNEL &&
	       !has_router_options(ctx, pkt);
}

/* Makes the packet one of `port`, whose flags are `flags`. */
static __always_inline void admit(struct packet *pkt, const struct port_entry *port, __u16 flags)
{
	pkt->flags |= flags & (PORT_EDGE | PORT_HMAC_REQUIRED);
	enter_table(pkt, port->table);
}

/* Applies the features that look beyond a packet's destination, on a node that has any of them. */
static __always_inline enum reason look_at_flow(ctx_t *ctx, struct packet *pkt)
{
	ref_t found = pkt->next;

	if (settings.modes & NODE_PROXY_ND && CALL(is_for_proxy)(ctx, pkt))
		return NOT_OURS;
	if (settings.modes & NODE_UDP_TUNNELS)
		TRY(CALL(classify_udp_tunnel)(ctx, pkt));
	if (!(settings.modes & NODE_RULES) || ref_kind(pkt->next) == REF_UDP)
		return REASON_NONE;
	if (ref_kind(found) == REF_CONDITION)
		TRY(CALL(follow_conditions)(ctx, pkt));
	if (ref_kind(pkt->next) == REF_SID)
		pkt->next = found; /* a SID is not steered, and its source is yet to be checked */
	else
		CALL(apply_rules)(ctx, pkt);
	return REASON_NONE;
}
SUBPROGRAM(look_at_flow)

static __always_inline enum reason classify_sid(ctx_t *ctx, struct packet *pkt)
{
	return unlikely(settings.modes & NODE_CHECK_SOURCES) ? check_source(ctx, pkt) : REASON_NONE;
}

/* For a packet whose first lookup is in pkt->next. */
static __always_inline enum reason classify_ip(ctx_t *ctx, struct packet *pkt, __u16 flags)
{
	if (ref_kind(pkt->next) == REF_SID)
		return classify_sid(ctx, pkt);
	if (unlikely(pkt->next == make_ref(REF_DROP, REASON_BOUNDARY)))
		return REASON_BOUNDARY;
	if (flags & PORT_EDGE && is_ip6(pkt))
		TRY(guard_source(ctx, pkt, NETWORK));
	if (unlikely(settings.modes & (NODE_RULES | NODE_PROXY_ND | NODE_UDP_TUNNELS)))
		TRY(CALL(look_at_flow)(ctx, pkt));
	if (ref_is_segment_routing(pkt->next))
		return REASON_NONE;
	if (unlikely(ref_kind(pkt->next) == REF_CONDITION)) {
		TRY(CALL(follow_conditions)(ctx, pkt));
		if (ref_is_segment_routing(pkt->next))
			return ref_kind(pkt->next) == REF_SID ? classify_sid(ctx, pkt) :
								REASON_NONE;
	}
	return takes_plain_ip(ctx, pkt, flags) || is_unlabelled_probe(ctx, pkt) ? REASON_NONE :
										  NOT_OURS;
}

/*
 * In a multicast or broadcast frame, the kernel accepts a packet for any of its addresses. If that
 * address is outside the VPN, it would answer by the main table, so the packet is dropped.
 */
static __always_inline enum reason guard_group_frame(ctx_t *ctx, struct packet *pkt)
{
	const struct port_entry *port = entry_at(ports, pkt->port);
	const struct eth *eth = frame_at(ctx, 0, sizeof(*eth));

	if (!eth || !(eth->destination[0] & 1) || !is_ip(pkt))
		return REASON_NONE;
	enter_table(pkt, TABLE_MAIN);
	if (ref_kind(CALL(look_up)(ctx, pkt)) != REF_LOCAL)
		return REASON_NONE;
	enter_table(pkt, port->table);
	return ref_kind(CALL(look_up)(ctx, pkt)) == REF_LOCAL ? REASON_NONE : REASON_MARTIAN;
}
SUBPROGRAM(guard_group_frame)

static __always_inline enum reason classify_untagged(ctx_t *ctx, struct packet *pkt,
						     const struct eth *eth,
						     const struct port_entry *port)
{
	union mac_word link = { .word = READ_ONCE(port->link.word) };

	pkt->type = eth->type;
	if (likely(is_addressed_to(eth, link)) ||
	    (link.flags & PORT_STACKED && CALL(is_for_stacked_device)(ctx, pkt))) {
		admit(pkt, port, link.flags);
		if (is_ip(pkt)) {
			pkt->next = look_up(ctx, pkt);
			return classify_ip(ctx, pkt, link.flags);
		}
		if (likely(is_mpls(pkt) && !(link.flags & PORT_EDGE))) {
			pkt->next = label_lookup(ctx);
			return unlikely(ref_kind(pkt->next) == REF_KERNEL) ? NOT_OURS : REASON_NONE;
		}
	}
	if (link.flags & PORT_ISOLATED)
		TRY(CALL(guard_group_frame)(ctx, pkt));
	return link.flags & PORT_EDGE ? CALL(guard_frame)(ctx, pkt) : NOT_OURS;
}

static __always_inline enum reason classify(ctx_t *ctx, struct packet *pkt,
					    const struct port_entry *port)
{
	const struct eth *eth = frame_at(ctx, 0, sizeof(*eth));

	if (unlikely(!eth))
		return NOT_OURS;
	if (unlikely(port->circuit) || unlikely(frame_hidden_tag(ctx).tpid) ||
	    unlikely(is_tpid(eth->type))) {
		TRY(CALL(classify_circuit)(ctx, pkt));
		if (pkt->next)
			return REASON_NONE;
		port = entry_at(ports, pkt->port);
		eth = frame_at(ctx, 0, sizeof(*eth));
		if (!eth)
			return REASON_TRUNCATED;
	}
	return classify_untagged(ctx, pkt, eth, port);
}

static __always_inline int leave_to_kernel(ctx_t *ctx, struct packet *pkt, struct counter *passed)
{
	if (unlikely(pkt->tag.tpid) && CALL(put_tag_back)(ctx, pkt))
		return drop(ctx, pkt, REASON_NO_ROOM);
	if (unlikely(frame_is_forged(ctx)))
		return drop(ctx, pkt, REASON_BAD_ETHERNET);
	if (passed)
		count(passed, pkt, pkt->len);
	pkt->reason = NOT_OURS;
	return VERDICT_PASS;
}

/* Returns whether the frame is for the pipeline, and if not gives its verdict. */
static __always_inline bool receive(ctx_t *ctx, struct packet *pkt, const struct port_entry *port,
				    int *verdict)
{
	struct port_counters *ingress = counters_of(pkt, pkt->port);
	bool counted = frame_is_new(port);
	enum reason reason;

	if (counted)
		count(&ingress->rx, pkt, pkt->len);
	reason = classify(ctx, pkt, port);
	if (likely(!reason && counted && !(pkt->flags & PACKET_ELSEWHERE)))
		return true;
	if (reason == NOT_OURS) {
		*verdict = leave_to_kernel(ctx, pkt, counted ? &ingress->passed : NULL);
		return false;
	}
	/* Its port may have turned out to be a VLAN of this one. */
	if (!counted || pkt->flags & PACKET_ELSEWHERE)
		count_received(pkt);
	if (reason)
		*verdict = drop(ctx, pkt, reason);
	return !reason;
}
