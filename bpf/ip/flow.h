/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The hash that keeps a flow on one path (RFC 6438, RFC 8986 §7). */
#pragma once

#include "l2/vlan.h"
#include "mpls/stack.h"

enum {
	FLOW_DEPTH = 5, /* headers looked into */
	FLOW_LABELS = 20,
	FLOW_COMPLETE = 59, /* No Next Header */
};

struct flow {
	__u64 hash;
	__u32 offset;
	__u8 header;
};

/* Fibonacci hashing: the top bits of the result depend on all of `word`. */
static __always_inline __u64 stir(__u64 word)
{
	return word * 0x9e3779b97f4a7c15;
}

static __always_inline __u64 mix(__u64 hash, __u64 word)
{
	hash = stir(hash ^ word);
	return hash ^ hash >> 32;
}

static __always_inline __u8 hash_ip4(ctx_t *ctx, struct flow *flow)
{
	const struct ip4 *ip = frame_at(ctx, flow->offset, sizeof(*ip));

	if (!ip)
		return FLOW_COMPLETE;
	flow->hash = mix(flow->hash + ip->protocol, (__u64)ip->source << 32 | ip->destination);
	flow->offset += ip4_header_length(ip);
	/* Only the first fragment has ports, and all must go the same way. */
	if (ip->fragment & bpf_htons(IP4_MORE_FRAGMENTS | IP4_OFFSET))
		return FLOW_COMPLETE;
	return ip->protocol;
}

static __always_inline __u8 hash_ip6(ctx_t *ctx, struct flow *flow)
{
	const struct ip6 *ip = frame_at(ctx, flow->offset, sizeof(*ip));
	__be32 label;

	if (!ip)
		return FLOW_COMPLETE;
	label = ip->flow & bpf_htonl(IP6_FLOW_LABEL);
	flow->hash = mix(mix(flow->hash + label, ip->source.half[0]), ip->source.half[1]);
	flow->hash = mix(mix(flow->hash, ip->destination.half[0]), ip->destination.half[1]);
	flow->offset += sizeof(*ip);
	/*
	 * RFC 6437 §2: a flow label identifies the flow without ports, and every fragment has it.
	 */
	return label ? FLOW_COMPLETE : ip->next_header;
}

/* Hashes the header that `flow` stands at, and returns the type of the next one worth reading. */
static __always_inline __u8 hash_header(ctx_t *ctx, struct flow *flow)
{
	const struct extension *extension;
	const __u32 *ports;

	switch (flow->header) {
	case NEXT_IPV4:
		return hash_ip4(ctx, flow);
	case NEXT_IPV6:
		return hash_ip6(ctx, flow);
	case NEXT_TCP:
	case NEXT_UDP:
	case NEXT_SCTP:
		ports = frame_at(ctx, flow->offset, sizeof(*ports));
		if (ports)
			flow->hash = mix(flow->hash + flow->header, *ports);
		return FLOW_COMPLETE;
	case NEXT_HOP_BY_HOP:
	case NEXT_DESTINATION:
	case NEXT_ROUTING:
		extension = frame_at(ctx, flow->offset, sizeof(*extension));
		if (!extension)
			return FLOW_COMPLETE;
		flow->offset += extension_length(extension->hdr_ext_len);
		return extension->next_header;
	default:
		return FLOW_COMPLETE;
	}
}

/*
 * Hashes the labels into pkt->hash, and leaves pkt->cursor after them. RFC 6790 §4.3: reserved
 * labels do not count, and an entropy label replaces everything under it as input.
 */
static __always_inline int hash_stack(ctx_t *ctx, struct packet *pkt)
{
	__u64 hash = 0;
	__u32 above = 0;

	pkt->cursor = 0;
	for (__u32 depth = 0; depth < FLOW_LABELS && above != LABEL_ELI; depth++) {
		__u32 entry = stack_entry_at(ctx, depth), label = entry >> LABEL_SHIFT;

		if (label == LABEL_ELI)
			hash = mix(hash, stack_entry_at(ctx, depth + 1) >> LABEL_SHIFT);
		else if (label >= LABEL_FIRST_UNRESERVED)
			hash = mix(hash, label);
		above = label;
		if (entry & LABEL_BOTTOM) {
			pkt->cursor = NETWORK + (depth + 1) * LABEL_SIZE;
			break;
		}
	}
	pkt->hash = hash;
	return 0;
}
SUBPROGRAM(hash_stack)

/* The same for a frame. Returns the EtherType at pkt->cursor. */
static __always_inline int hash_frame(ctx_t *ctx, struct packet *pkt)
{
	const void *addresses = frame_at(ctx, 0, sizeof(struct eth));
	__be16 own = pkt->type, inner;

	if (!addresses)
		return 0;
	pkt->hash = mix(mix(vlan_id(outer_tag(ctx)), WORD64(addresses)), WORD32(addresses + 8));
	inner = look_behind_tags(ctx, pkt) ? 0 : pkt->type;
	pkt->type = own;
	return inner;
}
SUBPROGRAM(hash_frame)

static __always_inline enum reason hash_flow(ctx_t *ctx, struct packet *pkt)
{
	struct flow flow = { .hash = settings.hash_seed, .offset = NETWORK };
	__be16 type = pkt->type;

	if (unlikely(!is_ip(pkt))) {
		if (is_mpls(pkt)) {
			CALL(hash_stack)(ctx, pkt);
			type = pkt->cursor ? guess_payload(ctx, pkt->cursor) : 0;
		} else {
			type = CALL(hash_frame)(ctx, pkt);
		}
		flow = (struct flow){ .hash = mix(flow.hash, pkt->hash), .offset = pkt->cursor };
	}
	flow.header = IS_TYPE(type, IP4) ? NEXT_IPV4 :
		      IS_TYPE(type, IP6) ? NEXT_IPV6 :
					   FLOW_COMPLETE;

	for (int depth = 0; depth < FLOW_DEPTH && flow.header != FLOW_COMPLETE; depth++)
		flow.header = hash_header(ctx, &flow);
	pkt->hash = (__u32)mix(flow.hash, 0) ?: 1;
	return REASON_NONE;
}
SUBPROGRAM(hash_flow)

static __always_inline __u32 flow_hash(ctx_t *ctx, struct packet *pkt)
{
	if (!pkt->hash)
		CALL(hash_flow)(ctx, pkt);
	return pkt->hash;
}
