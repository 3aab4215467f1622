/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The pipeline's view of a frame at tc. hook_xdp.h has the same names, and describes them. */
#pragma once

#include "base.h"

typedef struct __sk_buff ctx_t;
#ifndef HOOKED
#define HOOKED(name) tc_##name
#endif
#define HOOK_HAS_GSO

#include "hook/replicator.h"
#include "hook/skb.h"
#include "hook/tc_fallback.h"
#include "packet.h"

enum {
	VERDICT_PASS = -1, /* TC_ACT_UNSPEC: the next filter has its turn */
	VERDICT_DROP = 2,  /* TC_ACT_SHOT */
	VERDICT_REDIRECT = 7,
};

/* AF_INET and AF_INET6, which BTF does not have. */
enum {
	FAMILY_IP4 = 2,
	FAMILY_IP6 = 10,
};

static __always_inline __u32 frame_count(const struct packet *pkt)
{
	return pkt->segments;
}

static __always_inline __u32 frame_bytes(const struct packet *pkt, __u32 len)
{
	return pkt->gso_payload + pkt->segments * (len - pkt->gso_payload);
}

static __always_inline __u32 frame_longest(const struct packet *pkt)
{
	return pkt->len - pkt->gso_payload + pkt->segment_size;
}

static __always_inline bool frame_is_new(const struct port_entry *port)
{
	return port->link.flags & PORT_TC;
}

static __always_inline bool frame_is_forged(ctx_t *ctx __unused)
{
	return false;
}

static __always_inline void frame_pull(ctx_t *ctx, __u32 len)
{
	if (len > ctx->len)
		len = ctx->len;
	if (unlikely(!frame_at(ctx, len - 1, 1)))
		bpf_skb_pull_data(ctx, len);
}

static __always_inline long frame_load(ctx_t *ctx, __u32 offset, void *to, __u32 len)
{
	return bpf_skb_load_bytes(ctx, offset, to, len);
}

static __always_inline long frame_store(ctx_t *ctx, __u32 offset, void *from, __u32 len)
{
	return bpf_skb_store_bytes(ctx, offset, from, len, 0);
}

static __always_inline enum reason resized(ctx_t *ctx, struct packet *pkt, long err)
{
	pkt->len = ctx->len;
	return err ? REASON_NO_ROOM : REASON_NONE;
}

static __always_inline enum reason frame_trim(ctx_t *ctx, struct packet *pkt, __u32 len)
{
	return resized(ctx, pkt, bpf_skb_change_tail(ctx, len, 0));
}

static __always_inline enum reason frame_grow(ctx_t *ctx, struct packet *pkt, __u32 len)
{
	return resized(ctx, pkt, skb_resize(ctx, (int)len));
}

/*
 * Linux cannot segment Ethernet in IPv6. It can segment MPLS only with a hint that BPF cannot give.
 * So such GSO packets are segmented first.
 */
static __always_inline enum reason frame_push(ctx_t *ctx, struct packet *pkt, __u32 len,
					      __be16 type)
{
	long err;

	if (ctx->gso_size && (!is_ip(pkt) || !IS_TYPE(type, IP6)))
		return RESUME_SEGMENTED;
	if (is_frame(pkt))
		err = skb_wrap_frame(ctx, len);
	else if (is_ip(pkt) && IS_TYPE(type, IP6))
		err = skb_push_tunnel(ctx, len, pkt->type);
	else
		err = skb_resize(ctx, (int)len);
	pkt->type = type;
	return resized(ctx, pkt, err);
}

static __always_inline enum reason frame_pop(ctx_t *ctx, struct packet *pkt, __u32 len, __be16 type)
{
	long err = IS_TYPE(type, FRAME) ? skb_unwrap_frame(ctx, len) : skb_pop(ctx, len, type);

	pkt->type = type;
	return resized(ctx, pkt, err);
}

static __always_inline struct vlan_tag frame_hidden_tag(ctx_t *ctx)
{
	return skb_hidden_tag(ctx);
}

static __always_inline enum reason frame_untag(ctx_t *ctx, struct packet *pkt)
{
	return resized(ctx, pkt, bpf_skb_vlan_pop(ctx));
}

static __always_inline enum reason frame_tag(ctx_t *ctx, struct packet *pkt, struct vlan_tag tag)
{
	return resized(ctx, pkt, bpf_skb_vlan_push(ctx, tag.tpid, bpf_ntohs(tag.tci)));
}

static __always_inline bool hook_serves_vlans(void)
{
	return false;
}

/* Tells the kernel what the finished frame holds. */
static __always_inline enum reason settle(ctx_t *ctx, const struct packet *pkt)
{
	return skb_set_protocol(ctx, pkt->type) ? REASON_NO_ROOM : REASON_NONE;
}

static __always_inline int redirect(ctx_t *ctx, enum tc_fallback_action action, __u32 ifindex)
{
	if (action == TC_FALLBACK_RECEIVE) {
		skb_forget_checksum(ctx);
		skb_mark_delivered(ctx);
		return (int)bpf_redirect(ifindex, BPF_F_INGRESS);
	}
	skb_mark_finished(ctx);
	return (int)bpf_redirect(ifindex, 0);
}

static __always_inline enum reason frame_tc_fallback(ctx_t *ctx, const struct packet *pkt,
						     enum tc_fallback_action action, __u32 ifindex,
						     int *verdict)
{
	if (!is_frame(pkt))
		TRY(settle(ctx, pkt));
	*verdict = redirect(ctx, action, ifindex);
	return REASON_NONE;
}

static __always_inline bool
frame_needs_tc_fallback(ctx_t *ctx __unused, const struct packet *pkt __unused,
			const struct adjacency_entry *adjacency __unused)
{
	return false;
}

/* Whether the packet is IP in IPv6, with at most an SRH between. */
static __always_inline bool is_tunnel(ctx_t *ctx, const struct packet *pkt)
{
	const struct ip6 *ip = frame_at(ctx, NETWORK, sizeof(*ip) + sizeof(struct extension));
	__u8 next;

	if (!ip || !is_ip6(pkt))
		return false;
	next = ip->next_header;
	if (next == NEXT_ROUTING)
		next = ((const struct extension *)(ip + 1))->next_header;
	return next == NEXT_IPV4 || next == NEXT_IPV6;
}

/*
 * No helper clears skb->encapsulation, so a decapsulated GSO packet still claims to be a tunnel
 * packet. A driver that looks for the tunnel drops it, as ice and i40e do. Its frames are safe once
 * the replication device has segmented the packet and completed the checksums.
 */
static __always_inline bool has_lost_its_tunnel(ctx_t *ctx, const struct packet *pkt)
{
	return ctx->gso_size && settings.replicator_out && is_ip(pkt) && !is_tunnel(ctx, pkt) &&
	       skb_claims_tunnel(ctx);
}

/*
 * Lets the kernel's neighbour entry build the link header. That works only for IP, and for IPv6
 * only with an IPv6 neighbour. The daemon sends any other packet, in the same way as one that has
 * waited for a neighbour.
 */
static __always_inline enum reason redirect_by_neighbor(ctx_t *ctx, const struct packet *pkt,
							const struct scoped_addr *to)
{
	struct bpf_redir_neigh neighbor = { .nh_family = to->is_ip4 ? FAMILY_IP4 : FAMILY_IP6 };

	if (!is_ip(pkt) || (is_ip6(pkt) && to->is_ip4))
		return ctx->gso_size && settings.replicator_out ? RESUME_SEGMENTED : PUNT_NEIGHBOR;
	__builtin_memcpy(neighbor.ipv6_nh, to->bytes, sizeof(neighbor.ipv6_nh));
	bpf_redirect_neigh(to->scope, &neighbor, sizeof(neighbor), 0);
	return REASON_NONE;
}

/* The kernel looks the destination up again, and can do so only in the main table. */
static __always_inline enum reason redirect_by_route(const struct packet *pkt, __u32 ifindex)
{
	if (!is_ip(pkt) || pkt->table != TABLE_MAIN)
		return REASON_UNSUPPORTED_ROUTE;
	bpf_redirect_neigh(ifindex, NULL, 0, 0);
	return REASON_NONE;
}

/* Sets up the redirect to a link with no Ethernet header. The kernel strips that of the frame. */
static __always_inline enum reason redirect_to_bare(ctx_t *ctx, struct packet *pkt)
{
	const struct adjacency_entry *adjacency = entry_at(adjacencies, ref_index(pkt->next));

	if (is_frame(pkt) || (adjacency->quirks & QUIRK_ONLY_IP && !is_ip(pkt)))
		return REASON_UNSUPPORTED_ROUTE;
	TRY(settle(ctx, pkt));
	skb_mark_finished(ctx);
	if (adjacency->quirks & QUIRK_BY_NEIGHBOR)
		return redirect_by_neighbor(ctx, pkt, &adjacency->to);
	if (adjacency->quirks & QUIRK_BY_ROUTE)
		return redirect_by_route(pkt, adjacency->to.scope);
	bpf_redirect(adjacency->to.scope, 0);
	return REASON_NONE;
}
SUBPROGRAM(redirect_to_bare)

static __always_inline enum reason frame_send(ctx_t *ctx, struct packet *pkt,
					      const struct adjacency_entry *adjacency,
					      __u16 flags __unused, int *verdict)
{
	if (adjacency->quirks & QUIRK_KEEPS_CHECKSUM)
		skb_forget_checksum(ctx);
	if (adjacency->quirks & (QUIRK_OFFLOADS_TUNNELS | QUIRK_BARE)) {
		if (adjacency->quirks & QUIRK_BARE) {
			TRY(CALL(redirect_to_bare)(ctx, pkt));
			*verdict = VERDICT_REDIRECT;
			return REASON_NONE;
		}
		if (has_lost_its_tunnel(ctx, pkt))
			return RESUME_SEGMENTED;
	}
	return frame_tc_fallback(ctx, pkt, TC_FALLBACK_TRANSMIT, adjacency->to.scope, verdict);
}

static __always_inline enum reason frame_keep(ctx_t *ctx, const struct packet *pkt, int *verdict)
{
	TRY(settle(ctx, pkt));
	skb_forget_checksum(ctx);
	*verdict = VERDICT_PASS;
	return REASON_NONE;
}

/*
 * tc defers only GSO packets. Each frame comes back from the replication device and goes on from
 * pkt->next.
 */
static __always_inline enum reason frame_resume(ctx_t *ctx, struct packet *pkt, int *verdict)
{
	if (!is_frame(pkt))
		TRY(settle(ctx, pkt));
	return replicator_redirect(ctx, pkt, verdict);
}

static __always_inline enum reason frame_copy(ctx_t *ctx, struct packet *pkt, ref_t next)
{
	return replicator_copy(ctx, pkt, next);
}
