/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The receiving end of the tc fallback (tc_fallback.h). */
#pragma once

#include "hook/tc_fallback.h"
#include "punt.h"
#include "srv6/header_chain.h"

/*
 * When generic XDP copies an skb, it loses the length of the Ethernet header, and tc's data begins
 * behind that. Growing the head restores it.
 */
static __always_inline long regain_header(struct __sk_buff *skb)
{
	const struct tc_fallback *first = frame_at(skb, 0, sizeof(*first));

	if (first && first->instance == settings.instance)
		return 0;
	return bpf_skb_change_head(skb, sizeof(*first), 0);
}

static __always_inline enum reason cut_tc_fallback(struct __sk_buff *skb, struct packet *pkt,
						   enum tc_fallback_action action)
{
	bool resumes = action == TC_FALLBACK_RESUME;

	if (regain_header(skb) ||
	    (resumes && frame_load(skb, NETWORK, &pkt->progress, sizeof(pkt->progress))) ||
	    skb_unwrap_frame(skb, resumes ? sizeof(pkt->progress) : 0))
		return REASON_NO_ROOM;
	/* The NIC summed the frame before XDP changed it. */
	skb_forget_checksum(skb);
	pkt->len = skb->len;
	return REASON_NONE;
}

/*
 * A packet that is already on its target device is passed up from here. After a redirect, generic
 * XDP would see it again.
 */
static __always_inline int finish_tc_fallback(struct __sk_buff *skb,
					      const struct tc_fallback *header)
{
	enum {
		TO_THIS_HOST = 0 /* PACKET_HOST */
	};

	if (header->action != TC_FALLBACK_RECEIVE || header->ifindex != skb->ifindex ||
	    bpf_skb_change_type(skb, TO_THIS_HOST))
		return redirect(skb, header->action, header->ifindex);
	skb_mark_delivered(skb);
	return VERDICT_PASS;
}

/* Like receive(), on a port that has XDP. */
static __always_inline bool take_tc_fallback(struct __sk_buff *skb, struct packet *pkt,
					     int *verdict)
{
	struct tc_fallback header;
	enum reason reason;

	if (bpf_skb_load_bytes_relative(skb, 0, &header, sizeof(header), BPF_HDR_START_MAC) ||
	    !is_tc_fallback((const struct eth *)&header) || header.instance != settings.instance)
		return false;
	header.action ^= settings.tc_fallback_key;
	if (header.action > TC_FALLBACK_RESUME)
		return false;
	reason = cut_tc_fallback(skb, pkt, header.action);
	if (reason || header.action != TC_FALLBACK_RESUME) {
		*verdict = reason ? drop(skb, pkt, reason) : finish_tc_fallback(skb, &header);
		return false;
	}
	/* The kernel took the fallback's header for that of a frame to another host. */
	pkt->flags |= PACKET_ELSEWHERE;
	frame_pull(skb, FIRST_EXTENSION + INNER_REACH);
	return true;
}
