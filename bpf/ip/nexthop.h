/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Follows indirect next hops, next-hop groups, conditions and connected routes to one next hop. */
#pragma once

#include "ip/condition.h"

/*
 * Enough for a first segment's indirect next hop, its route's MTU, a next-hop object, a group and
 * the group's member.
 */
enum {
	MAX_CHOICES = 8
};

static __always_inline void follow_indirect(struct packet *pkt)
{
	const struct indirect_entry *indirect = entry_at(indirects, ref_index(pkt->next));

	pkt->next = READ_ONCE(indirect->next);
	pkt->mtu = indirect->mtu;
}

static __always_inline enum reason follow_group(ctx_t *ctx, struct packet *pkt)
{
	const struct group_entry *group = array_at(&groups, ref_index(pkt->next));
	const struct group_column *column;
	__u64 point;

	if (unlikely(!group))
		return REASON_INTERNAL;
	/*
	 * The hash is remixed for each group. Otherwise a second group would see only the range of
	 * values that the first one sent to it.
	 */
	pkt->hash = (__u32)mix(flow_hash(ctx, pkt), 0) ?: 1;
	point = (__u64)pkt->hash * group->count;
	column = &group->columns[bounded(point >> 32, MAX_MEMBERS - 1)];
	pkt->next = (__u32)point < column->threshold ? column->member : column->alias;
	return REASON_NONE;
}

/* The reference stays REF_ONLINK if the neighbour is unknown. */
static __always_inline enum reason follow_onlink(ctx_t *ctx, struct packet *pkt)
{
	union ip6_addr destination;

	if (!is_ip(pkt) || !load_destination(ctx, pkt, &destination))
		return REASON_BAD_PAYLOAD;
	pkt->next = find_neighbor(pkt->next, &destination, is_ip4(pkt));
	return REASON_NONE;
}

static __always_inline enum reason follow_choices(ctx_t *ctx, struct packet *pkt)
{
	for (int step = 0; step < MAX_CHOICES; step++) {
		__u32 mtu = pkt->mtu;

		switch (ref_kind(pkt->next)) {
		case REF_INDIRECT:
			follow_indirect(pkt);
			pkt->mtu = pkt->mtu ?: mtu;
			break;
		case REF_GROUP:
			TRY(follow_group(ctx, pkt));
			break;
		case REF_CONDITION:
			TRY(CALL(follow_conditions)(ctx, pkt));
			break;
		case REF_ONLINK:
			return follow_onlink(ctx, pkt);
		default:
			return REASON_NONE;
		}
	}
	return REASON_LOOP;
}
SUBPROGRAM(follow_choices)

static __always_inline enum reason choose(ctx_t *ctx, struct packet *pkt)
{
	if (ref_kind(pkt->next) == REF_INDIRECT)
		follow_indirect(pkt);
	return ref_is_choice(pkt->next) ? CALL(follow_choices)(ctx, pkt) : REASON_NONE;
}
