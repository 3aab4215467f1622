/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Follows the conditions of include/maps/conditions.h. Most nodes have none. */
#pragma once

#include "ip/fib.h"

PACKED(conditions, struct condition_entry);

static __always_inline bool is_within(const struct masked_addr *range, __be64 high, __be64 low)
{
	return !(((high & range->mask.half[0]) ^ range->prefix.half[0]) |
		 ((low & range->mask.half[1]) ^ range->prefix.half[1]));
}

static __always_inline bool addresses_match(ctx_t *ctx, const struct packet *pkt,
					    const struct condition_entry *condition)
{
	const struct ip4 *ip4 = ip4_header(ctx);
	const struct ip6 *ip6 = ip6_header(ctx);

	if (is_ip4(pkt))
		return ip4 && is_within(&condition->from, widen_ip4(ip4->source), 0) &&
		       is_within(&condition->to, widen_ip4(ip4->destination), 0);
	return ip6 && is_within(&condition->from, ip6->source.half[0], ip6->source.half[1]) &&
	       is_within(&condition->to, ip6->destination.half[0], ip6->destination.half[1]);
}

static __always_inline bool holds(ctx_t *ctx, const struct packet *pkt,
				  const struct condition_entry *condition)
{
	const struct port_entry *port = entry_at(ports, pkt->port);

	switch (condition->test) {
	case IF_ADDRESSES:
		return addresses_match(ctx, pkt, condition);
	case IF_PORT:
		return pkt->port == condition->value;
	case IF_POPPED:
		return pkt->label;
	case IF_ISOLATED:
		return port->link.flags & PORT_ISOLATED;
	case IF_OTHER_TABLE:
		return port->table != pkt->table;
	case IF_UNTOUCHED:
		return !pkt->counter && !(pkt->flags & (PACKET_DECREMENTED | PACKET_ORIGINATED));
	default:
		return traffic_class(ctx, pkt) >> 2;
	}
}

/* The table's own answer, whatever the ip rules say. */
static __always_inline ref_t look_in(ctx_t *ctx, const struct packet *pkt, __u32 table)
{
	union ip6_addr to;

	if (!load_destination(ctx, pkt, &to))
		return make_ref(REF_DROP, REASON_TRUNCATED);
	return fib_lookup(pkt, table, to.half[0], to.half[1],
			  is_ip4(pkt) ? ASK_TABLE_IP4 : ASK_TABLE_IP6);
}

/*
 * A lookup in a table may lead to further conditions. If those find no route either, the packet
 * goes on to the next ip rule, which is kept in pkt->cursor meanwhile.
 */
static __always_inline int take_condition(ctx_t *ctx, struct packet *pkt)
{
	const struct condition_entry *condition = entry_at(conditions, ref_index(pkt->next));
	const struct indirect_entry *indirect;

	if (condition->test == IF_ROUTED || condition->test == IF_LOCAL) {
		pkt->cursor = condition->miss;
		pkt->next = look_in(ctx, pkt, condition->value);
		if (condition->test == IF_LOCAL && !is_for_host(pkt->next))
			pkt->next = make_ref(REF_DROP, REASON_NO_ROUTE);
	} else {
		pkt->next = holds(ctx, pkt, condition) ? condition->hit : condition->miss;
	}
	/*
	 * A shorter prefix is reached through an indirect next hop. Follow it now, because the
	 * caller must see what kind of route that is.
	 */
	indirect = entry_at(indirects, ref_index(pkt->next));
	if (ref_kind(pkt->next) == REF_INDIRECT && !indirect->mtu)
		pkt->next = READ_ONCE(indirect->next);
	if (pkt->next == make_ref(REF_DROP, REASON_NO_ROUTE) && pkt->cursor) {
		pkt->next = pkt->cursor;
		pkt->cursor = 0;
	}
	return 0;
}
SUBPROGRAM(take_condition)

static __always_inline enum reason follow_conditions(ctx_t *ctx, struct packet *pkt)
{
	if (!is_ip(pkt))
		return REASON_BAD_PAYLOAD;
	pkt->cursor = 0;
	for (int taken = 0; ref_kind(pkt->next) == REF_CONDITION; taken++) {
		if (taken == MAX_CONDITIONS)
			return REASON_LOOP;
		CALL(take_condition)(ctx, pkt);
	}
	return REASON_NONE;
}
SUBPROGRAM(follow_conditions)
