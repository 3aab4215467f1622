/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The O-flag (RFC 9259 §2.1.1). */
#pragma once

#include "punt.h"
#include "srv6/srh.h"

/* S01.1. One copy serves however many of this node's SIDs the packet visits in a row. */
static __always_inline enum reason copy_for_oam(ctx_t *ctx, struct packet *pkt)
{
	struct punt_budget *budget = array_at(&punt_budgets, pkt->row);
	const struct srh *srh = srh_of(ctx, pkt);

	if (!pkt->srh || !srh || !(srh->flags & SRH_FLAG_OAM) || pkt->flags & PACKET_COPIED ||
	    !budget)
		return REASON_NONE;
	pkt->flags |= PACKET_COPIED;
	pkt->reason = PUNT_OAM_COPY;
	pkt->detail = pkt->srh - NETWORK;
	if (CALL(punt)(ctx, pkt))
		budget->uncopied++;
	pkt->reason = REASON_NONE;
	return REASON_NONE;
}
SUBPROGRAM(copy_for_oam)
