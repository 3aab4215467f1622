/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The replication device: a veth pair with no offloads, whose far end runs the tc program. What is
 * sent into it comes back segmented into frames, each in an skb of its own, and goes on down the
 * pipeline. The skb's control block carries the progress. It is also the way back into the pipeline
 * for a packet that the daemon has reassembled.
 */
#pragma once

#include "packet.h"
#include "store.h"

static __always_inline enum reason replicator_save(struct __sk_buff *skb, const struct packet *pkt,
						   ref_t next)
{
	skb->cb[0] = settings.instance;
	skb->cb[1] = next;
	skb->cb[2] = is_frame(pkt) ? pkt->fe2 : pkt->own_table;
	skb->cb[3] = (__u32)pkt->port << 16 | pkt->flags;
	skb->cb[4] = (__u32)pkt->pushed << 16 | pkt->own_type;
	skb->tc_index = lower_mtu(pkt->path_mtu, pkt->mtu); /* the control block is full */
	/*
	 * Next-hop groups have already remixed the hash. The flow's small packets, which do not
	 * come this way, continue with the remixed value, so these must too.
	 */
	if (pkt->hash) {
		bpf_set_hash(skb, pkt->hash);
		skb->cb[3] |= PACKET_HASHED;
	}
	return settings.replicator_out ? REASON_NONE : REASON_NO_LOOPBACK;
}

static __always_inline enum reason replicator_redirect(struct __sk_buff *skb,
						       const struct packet *pkt, int *verdict)
{
	TRY(replicator_save(skb, pkt, pkt->next));
	*verdict = (int)bpf_redirect(settings.replicator_out, 0);
	return REASON_NONE;
}

static __always_inline enum reason replicator_copy(struct __sk_buff *skb, const struct packet *pkt,
						   ref_t next)
{
	TRY(replicator_save(skb, pkt, next));
	return bpf_clone_redirect(skb, settings.replicator_out, 0) ? REASON_NO_LOOPBACK :
								     REASON_NONE;
}

/*
 * Takes in a packet that the daemon has reassembled. It starts at route 0, which is never allocated
 * and so only looks the packet up.
 */
static __always_inline bool replicator_admit(struct __sk_buff *skb, struct packet *pkt)
{
	const struct reassembled *head;
	const struct port_entry *port;

	bpf_skb_pull_data(skb, sizeof(*head));
	head = frame_at(skb, 0, sizeof(*head));
	if (!head || head->instance != settings.instance)
		return false;
	pkt->next = make_ref(REF_ROUTE, 0);
	pkt->port = head->port;
	pkt->own_table = pkt->table = head->table;
	pkt->own_type = pkt->type = head->type;
	port = entry_at(ports, pkt->port);
	pkt->flags = (port->link.flags & PORT_HMAC_REQUIRED) | PACKET_COPIED | PACKET_ELSEWHERE;
	return true;
}

/* Returns false for anything that neither this daemon nor its programs sent. */
static __always_inline bool replicator_restore(struct __sk_buff *skb, struct packet *pkt)
{
	if (skb->cb[0] != settings.instance)
		return replicator_admit(skb, pkt);
	pkt->next = skb->cb[1];
	pkt->port = skb->cb[3] >> 16;
	pkt->flags = skb->cb[3] | PACKET_ELSEWHERE;
	pkt->hash = pkt->flags & PACKET_HASHED ? skb->hash : 0;
	pkt->pushed = skb->cb[4] >> 16;
	pkt->own_type = skb->cb[4];
	pkt->table = TABLE_MAIN;
	limit_path(pkt, skb->tc_index);
	skb->tc_index = 0;
	pkt->type = skb->protocol;
	if (IS_TYPE(pkt->own_type, FRAME) && !pkt->pushed) {
		pkt->type = pkt->own_type;
		pkt->fe2 = skb->cb[2];
	} else {
		pkt->own_table = skb->cb[2];
	}
	return true;
}
