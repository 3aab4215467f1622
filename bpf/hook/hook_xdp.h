/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The pipeline's view of a frame at XDP. hook_tc.h has the same names. */
#pragma once

#include "base.h"

typedef struct xdp_md ctx_t;
#define HOOKED(name) xdp_##name

#include "hook/room.h"
#include "hook/tc_fallback.h"
#include "packet.h"
#include "store.h"

enum {
	VERDICT_PASS = XDP_PASS,
	VERDICT_DROP = XDP_DROP,

	/*
	 * The headroom that nearly all drivers leave, less the 40 bytes that the kernel reserves.
	 */
	SURE_HEADROOM = 192 - 40,
	/* Kept free for the last step, which adds the tc fallback's header or a VLAN tag. */
	SENDING_ROOM = sizeof(struct tc_fallback),
};

/* How many frames the packet stands for. */
static __always_inline __u32 frame_count(const struct packet *pkt __unused)
{
	return 1;
}

/* The bytes of all those frames, if the packet were `len` long. */
static __always_inline __u32 frame_bytes(const struct packet *pkt __unused, __u32 len)
{
	return len;
}

static __always_inline __u32 frame_longest(const struct packet *pkt)
{
	return pkt->len;
}

/* Whether no earlier hook has counted the frame. */
static __always_inline bool frame_is_new(const struct port_entry *port __unused)
{
	return true;
}

/* Whether tc would mistake a frame from the wire for one that XDP has finished. */
static __always_inline bool frame_is_forged(ctx_t *ctx)
{
	const struct eth *eth = frame_at(ctx, 0, sizeof(*eth));

	return eth && is_tc_fallback(eth);
}

/* Brings the first `len` bytes within reach of frame_at(), where the hook can. */
static __always_inline void frame_pull(ctx_t *ctx __unused, __u32 len __unused)
{
}

static __always_inline long frame_load(ctx_t *ctx, __u32 offset, void *to, __u32 len)
{
	return bpf_xdp_load_bytes(ctx, offset, to, len);
}

static __always_inline long frame_store(ctx_t *ctx, __u32 offset, void *from, __u32 len)
{
	return bpf_xdp_store_bytes(ctx, offset, from, len);
}

static __always_inline enum reason frame_trim(ctx_t *ctx, struct packet *pkt, __u32 len)
{
	if (bpf_xdp_adjust_tail(ctx, (int)(len - pkt->len)))
		return REASON_NO_ROOM;
	pkt->len = len;
	return REASON_NONE;
}

/*
 * The usual headroom holds about nine segments. For more, the packet is moved into its tailroom,
 * provided that one end keeps enough room to hand it to tc later. Otherwise tc takes over now.
 */
static __always_inline enum reason push_deep(ctx_t *ctx, struct packet *pkt)
{
	int len = (int)pkt->detail;

	if (!bpf_xdp_adjust_head(ctx, -(len + SENDING_ROOM)))
		return bpf_xdp_adjust_head(ctx, SENDING_ROOM) ? REASON_NO_ROOM : REASON_NONE;
	if (!has_headroom(ctx, sizeof(struct resumption)) && !(pkt->flags & PACKET_ORIGINATED) &&
	    !has_tailroom(ctx, len + (int)sizeof(struct resumption)))
		return RESUME_AT_TC;
	return slide_back(ctx, pkt, len);
}
SUBPROGRAM(push_deep)

/* Makes room for `len` bytes at NETWORK, without changing the packet's type. */
static __always_inline enum reason frame_grow(ctx_t *ctx, struct packet *pkt, __u32 len)
{
	if (unlikely(pkt->pushed + len > SURE_HEADROOM - SENDING_ROOM ||
		     bpf_xdp_adjust_head(ctx, -(int)len))) {
		pkt->detail = len;
		TRY(CALL(push_deep)(ctx, pkt));
	}
	pkt->len += len;
	return REASON_NONE;
}

/* Makes the packet the payload of one of `type`, with room for `len` bytes of header at NETWORK. */
static __always_inline enum reason frame_push(ctx_t *ctx, struct packet *pkt, __u32 len,
					      __be16 type)
{
	TRY(frame_grow(ctx, pkt, is_frame(pkt) ? NETWORK + len : len));
	pkt->type = type;
	return REASON_NONE;
}

/* Removes `len` bytes at NETWORK, which leaves a packet of `type`. */
static __always_inline enum reason frame_pop(ctx_t *ctx, struct packet *pkt, __u32 len, __be16 type)
{
	if (IS_TYPE(type, FRAME))
		len += NETWORK;
	if (unlikely(!cut_front(ctx, pkt, len)))
		return REASON_NO_ROOM;
	pkt->len -= len;
	pkt->type = type;
	return REASON_NONE;
}

/* The outer tag if the kernel holds it apart from the frame's bytes; or else zero. */
static __always_inline struct vlan_tag frame_hidden_tag(ctx_t *ctx __unused)
{
	return (struct vlan_tag){};
}

static __always_inline void move_addresses(void *to, const void *from)
{
	__u64 first = WORD64(from);
	__u32 rest = WORD32(from + sizeof(first));

	WORD64(to) = first;
	WORD32(to + sizeof(first)) = rest;
}

static __always_inline enum reason frame_untag(ctx_t *ctx, struct packet *pkt)
{
	void *start = frame_at(ctx, 0, NETWORK + sizeof(struct vlan_tag));

	if (!start)
		return REASON_TRUNCATED;
	move_addresses(start + sizeof(struct vlan_tag), start);
	if (!cut_front(ctx, pkt, sizeof(struct vlan_tag)))
		return REASON_NO_ROOM;
	pkt->len -= sizeof(struct vlan_tag);
	return REASON_NONE;
}

static __always_inline enum reason frame_tag(ctx_t *ctx, struct packet *pkt, struct vlan_tag tag)
{
	void *start;

	if (!extend_front(ctx, pkt, sizeof(tag)))
		return REASON_NO_ROOM;
	start = frame_at(ctx, 0, ADDRESSES + sizeof(tag));
	if (!start)
		return REASON_NO_ROOM;
	move_addresses(start, start + sizeof(tag));
	*(struct vlan_tag *)(start + ADDRESSES) = tag;
	pkt->len += sizeof(tag);
	return REASON_NONE;
}

/* Whether this hook does a VLAN device's work on its parent. tc has the device's own program. */
static __always_inline bool hook_serves_vlans(void)
{
	return true;
}

/* Puts `len` bytes in front of the frame, beginning with the tc fallback's header. */
static __always_inline void *begin_tc_fallback(ctx_t *ctx, struct packet *pkt, const __u32 len,
					       enum tc_fallback_action action, __u32 ifindex)
{
	struct tc_fallback *header;

	if (!extend_front(ctx, pkt, len))
		return NULL;
	header = frame_at(ctx, 0, len);
	if (header)
		*header = (struct tc_fallback){
			.action = action ^ settings.tc_fallback_key,
			.ifindex = ifindex,
			.mark = bpf_htons(TC_FALLBACK_MARK),
			.instance = settings.instance,
			.type = bpf_htons(ETHERTYPE_IP4),
		};
	return header;
}

/* Has tc send the finished frame out of a device, or into it. */
static __always_inline enum reason frame_tc_fallback(ctx_t *ctx, struct packet *pkt,
						     enum tc_fallback_action action, __u32 ifindex,
						     int *verdict)
{
	if (!begin_tc_fallback(ctx, pkt, sizeof(struct tc_fallback), action, ifindex))
		return REASON_NO_ROOM;
	*verdict = XDP_PASS;
	return REASON_NONE;
}

/* Whether the egress driver would refuse this frame from this hook, though it takes others. */
static __always_inline bool frame_needs_tc_fallback(ctx_t *ctx, const struct packet *pkt,
						    const struct adjacency_entry *adjacency)
{
	if (adjacency->quirks & QUIRK_ONE_BUFFER &&
	    CTX_POINTER(ctx, data_end) - CTX_POINTER(ctx, data) < pkt->len)
		return true;
	return adjacency->xdp_cpus && bpf_get_smp_processor_id() >= adjacency->xdp_cpus;
}

/* Whether a bare link needs more than the plain redirect that the tc fallback ends in. */
static __always_inline bool needs_tc_to_send(const struct packet *pkt,
					     const struct adjacency_entry *adjacency)
{
	return adjacency->quirks & QUIRK_BARE &&
	       (adjacency->quirks & (QUIRK_BY_NEIGHBOR | QUIRK_BY_ROUTE) || !is_ip(pkt));
}

/* `flags` are the adjacency's, as they were read with its address. */
static __always_inline enum reason frame_send(ctx_t *ctx, struct packet *pkt,
					      const struct adjacency_entry *adjacency, __u16 flags,
					      int *verdict)
{
	__u32 ifindex = adjacency->to.scope;

	if (unlikely(flags & (ADJACENCY_TC_FALLBACK | ADJACENCY_TAGGED))) {
		if (unlikely(needs_tc_to_send(pkt, adjacency)))
			return RESUME_AT_TC;
		if (flags & ADJACENCY_TC_FALLBACK)
			return frame_tc_fallback(ctx, pkt, TC_FALLBACK_TRANSMIT, ifindex, verdict);
		TRY(frame_tag(ctx, pkt, adjacency->tag));
		pkt->len -= sizeof(adjacency->tag); /* a VLAN device does not count its tag */
		ifindex = adjacency->parent;
	}
	*verdict = (int)bpf_redirect(ifindex, 0);
	return REASON_NONE;
}

/* Leaves the finished frame to this host's stack, on the device where it is. */
static __always_inline enum reason frame_keep(ctx_t *ctx __unused,
					      const struct packet *pkt __unused, int *verdict)
{
	*verdict = XDP_PASS;
	return REASON_NONE;
}

/* Has tc take the packet through the rest of the pipeline, from pkt->next. */
static __always_inline enum reason frame_resume(ctx_t *ctx, struct packet *pkt, int *verdict)
{
	struct resumption *head;

	if (pkt->flags & PACKET_ORIGINATED)
		return REASON_NO_ROOM;
	head = begin_tc_fallback(ctx, pkt, sizeof(*head), TC_FALLBACK_RESUME, 0);
	if (!head)
		return REASON_NO_ROOM;
	head->progress = pkt->progress;
	*verdict = XDP_PASS;
	return REASON_NONE;
}

/* Has a copy of the frame go on from `next`. */
static __always_inline enum reason frame_copy(ctx_t *ctx __unused, struct packet *pkt __unused,
					      ref_t next __unused)
{
	return RESUME_AT_TC;
}
