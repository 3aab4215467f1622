/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* VLAN tags, wherever the hook keeps them. */
#pragma once

#include "packet.h"

static __always_inline __u16 vlan_id(struct vlan_tag tag)
{
	return bpf_ntohs(tag.tci) & VLAN_ID;
}

static __always_inline struct vlan_tag tag_in_data(ctx_t *ctx, __u32 index)
{
	const struct vlan_tag *tag = frame_at(ctx, ADDRESSES + index * sizeof(*tag), sizeof(*tag));

	return tag && is_tpid(tag->tpid) ? *tag : (struct vlan_tag){};
}

/* Each is zero if the frame has no such tag. */
static __always_inline struct vlan_tag outer_tag(ctx_t *ctx)
{
	struct vlan_tag hidden = frame_hidden_tag(ctx);

	return hidden.tpid ? hidden : tag_in_data(ctx, 0);
}

static __always_inline struct vlan_tag second_tag(ctx_t *ctx)
{
	if (frame_hidden_tag(ctx).tpid)
		return tag_in_data(ctx, 0);
	return tag_in_data(ctx, 0).tpid ? tag_in_data(ctx, 1) : (struct vlan_tag){};
}

/* Finds the EtherType, and puts pkt->cursor at the header that it names. */
static __always_inline enum reason look_behind_tags(ctx_t *ctx, struct packet *pkt)
{
	__u32 hidden = frame_hidden_tag(ctx).tpid != 0;

	for (__u32 tags = 0; tags <= MAX_TAGS; tags++) {
		const __be16 *type = frame_at(ctx, ADDRESSES + tags * sizeof(struct vlan_tag), 2);

		pkt->type = type ? *type : 0;
		pkt->cursor = NETWORK + tags * sizeof(struct vlan_tag);
		if (!is_tpid(pkt->type))
			return tags + hidden <= MAX_TAGS ? REASON_NONE : REASON_BOUNDARY_TAGS;
	}
	return REASON_BOUNDARY_TAGS;
}
