/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The endpoint behaviours (RFC 8986 §4). They differ in their sid_entry more than in their steps.
 */
#pragma once

#include "count.h"
#include "ip/fib.h"
#include "oam/oam.h"
#include "srv6/csid.h"
#include "srv6/decap.h"
#include "srv6/hmac.h"

/* §4.1, S05 to S14: make the next segment active. Then §4.16.1, PSP. */
static __always_inline enum reason advance(ctx_t *ctx, struct packet *pkt,
					   const struct sid_entry *sid)
{
	struct srh *srh = srh_of(ctx, pkt);
	struct ip6 *ip = ip6_header(ctx);
	const union ip6_addr *segment;

	if (unlikely(!ip || !srh))
		return REASON_TRUNCATED;
	if (unlikely(ip->hop_limit <= 1))
		return REASON_HOP_LIMIT;
	if (unlikely(!srh_in_bounds(srh)))
		return at_segments_left(pkt, REASON_BAD_SRH);
	segment = segment_at(ctx, pkt, srh->segments_left - 1);
	if (!segment)
		return REASON_TRUNCATED;
	if (unlikely(!ip6_is_routable(segment)))
		return REASON_MARTIAN;

	TRY(decrement_hop_limit(pkt, ip));
	srh->segments_left--;
	ip->destination = *segment;
	if (unlikely(sid->flavors & FLAVOR_PSP) && srh->segments_left == 0)
		return CALL(pop_srh)(ctx, pkt);
	return REASON_NONE;
}

static __always_inline bool needs_inspection(const struct packet *pkt, const struct sid_entry *sid)
{
	return unlikely(pkt->flags & (PACKET_ODD_SRH | PACKET_HMAC_REQUIRED)) ||
	       unlikely(sid->flags & SID_HMAC_REQUIRED);
}

/* RFC 8754 §4.3.1.1, S06: what local policy asks of an SRH's flags and TLVs. */
static __always_inline enum reason inspect(ctx_t *ctx, struct packet *pkt,
					   const struct sid_entry *sid)
{
	if (!needs_inspection(pkt, sid))
		return REASON_NONE;
	CALL(copy_for_oam)(ctx, pkt);
	pkt->detail = (pkt->flags | sid->flags) & SID_HMAC_REQUIRED;
	return CALL(authenticate)(ctx, pkt);
}

/* RFC 9800 §4.2.1 and §4.2.8 */
static __always_inline enum reason advance_in_sequence(ctx_t *ctx, struct packet *pkt,
						       const struct sid_entry *sid)
{
	bool whole = false;

	TRY(replace_csid(ctx, pkt, sid, &whole));
	if (whole)
		return advance(ctx, pkt, sid);
	if (sid->flavors & FLAVOR_PSP && sequence_has_ended(ctx, pkt, sid))
		return CALL(pop_srh)(ctx, pkt);
	return REASON_NONE;
}

/* §4.1, S02 to S14, or else what follows the SRH. */
static __always_inline enum reason process_srh(ctx_t *ctx, struct packet *pkt,
					       const struct sid_entry *sid, bool rare)
{
	if (pkt->upper)
		return upper_layer(ctx, pkt, sid);
	if (unlikely(sid->flags & SID_LAST))
		return at_segments_left(pkt, REASON_SEGMENTS_LEFT);
	/* Behind a routing header with no segments left. */
	if (rare && sid->flavors & FLAVOR_REPLACE_CSID)
		return advance_in_sequence(ctx, pkt, sid);
	return advance(ctx, pkt, sid);
}

/* REPLACE-CSID and USP both change what happens at an SRH whose Segments Left is 0. */
static __always_inline enum reason process_flavors(ctx_t *ctx, struct packet *pkt,
						   const struct sid_entry *sid, bool *advanced)
{
	const struct srh *srh;
	bool exhausted;

	TRY(walk_to_srh(ctx, pkt));
	srh = pkt->srh ? srh_of(ctx, pkt) : NULL;
	if (!srh || sid->flags & SID_LAST)
		return REASON_NONE;
	exhausted = srh->segments_left == 0;
	TRY(inspect(ctx, pkt, sid));
	*advanced = sid->flavors & FLAVOR_REPLACE_CSID && !sequence_has_ended(ctx, pkt, sid);
	if (*advanced)
		return advance_in_sequence(ctx, pkt, sid);
	return sid->flavors & FLAVOR_USP && exhausted ? CALL(pop_srh)(ctx, pkt) : REASON_NONE;
}

static __always_inline bool has_rare_flavor(const struct sid_entry *sid)
{
	return sid->flavors & (FLAVOR_REPLACE_CSID | FLAVOR_USP | FLAVOR_BLOCK_SWAP);
}

/* RFC 9800 §4.1.1, N01 */
static __always_inline bool has_next_csid(ctx_t *ctx, const struct sid_entry *sid)
{
	return sid->flavors & FLAVOR_NEXT_CSID && has_argument(ctx, sid);
}

/*
 * RFC 2473 §7: the end of a tunnel reassembles. Each fragment must pass the SID's checks before it
 * takes up memory, and the SID counts only the whole packet.
 */
static __always_inline enum reason take_fragment(ctx_t *ctx, struct packet *pkt,
						 const struct sid_entry *sid)
{
	if (!sid->payloads)
		return REASON_FRAGMENT;
	TRY(inspect(ctx, pkt, sid));
	pkt->counter = 0;
	pkt->own_table = pkt->table;
	pkt->detail = sid->table ?: pkt->table;
	return PUNT_REASSEMBLE;
}

/* For any SID, and any chain of headers. */
static __always_inline enum reason process_headers(ctx_t *ctx, struct packet *pkt,
						   const struct sid_entry *sid)
{
	bool advanced = false;
	enum reason reason;

	if (has_next_csid(ctx, sid)) {
		TRY(walk_to_srh(ctx, pkt));
		TRY(inspect(ctx, pkt, sid));
		return sid->flavors & FLAVOR_BLOCK_SWAP ? next_csid_in_target(ctx, pkt, sid) :
							  next_csid(ctx, pkt, sid);
	}
	if (has_rare_flavor(sid))
		TRY(process_flavors(ctx, pkt, sid, &advanced));
	if (advanced)
		return REASON_NONE;
	reason = walk(ctx, pkt);
	if (reason)
		return reason == REASON_FRAGMENT ? take_fragment(ctx, pkt, sid) : reason;
	TRY(inspect(ctx, pkt, sid));
	return process_srh(ctx, pkt, sid, true);
}

/*
 * With `usual`, a packet with a rare flavour, an unusual header chain or an HMAC is left unchanged,
 * for a later pass.
 */
static __always_inline enum reason endpoint(ctx_t *ctx, struct packet *pkt, const bool usual)
{
	const struct sid_entry *sid = entry_at(sids, ref_index(pkt->next));

	if (!usual && !is_ip6(pkt))
		return REASON_INTERNAL;
	if (usual && (unlikely(has_rare_flavor(sid)) || unlikely(!walk_usual(ctx, pkt)) ||
		      needs_inspection(pkt, sid)))
		return REASON_NONE;
	matched(pkt, sid->counter);
	if (!usual)
		TRY(process_headers(ctx, pkt, sid));
	else if (has_next_csid(ctx, sid))
		TRY(next_csid(ctx, pkt, sid));
	else
		TRY(process_srh(ctx, pkt, sid, false));

	/* S15: to a member of J, a policy B, or the FIB, in table T if there is one. */
	if (unlikely(is_frame(pkt)))
		return REASON_NONE;
	if (sid->table)
		pkt->table = sid->table;
	pkt->next = sid->next ?: look_up(ctx, pkt);
	return REASON_NONE;
}
