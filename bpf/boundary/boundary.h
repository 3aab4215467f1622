/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Filters what enters the SR domain (RFC 8754 §5.1, RFC 8402 §8). */
#pragma once

#include "ip/fib.h"
#include "l2/vlan.h"

/* RFC 4861 §4: Router Solicitation to Redirect. */
enum {
	ND_FIRST_TYPE = 133,
	ND_LAST_TYPE = 137,
};

static __always_inline bool is_labelled(__be16 type)
{
	return IS_TYPE(type, LABELS) || IS_TYPE(type, UPSTREAM_LABELS);
}

static __always_inline bool is_in_domain(const struct packet *pkt, const union ip6_addr *addr)
{
	return fib_lookup(pkt, TABLE_MAIN, addr->half[0], addr->half[1], ASK_OUTSIDER) ==
	       make_ref(REF_DROP, REASON_BOUNDARY);
}

/* For the IPv6 packet at `at`. */
static __always_inline bool is_neighbor_discovery(ctx_t *ctx, __u32 at)
{
	const struct ip6 *ip = frame_at(ctx, at, sizeof(*ip) + sizeof(struct icmp_header));
	const struct icmp_header *icmp;

	if (!ip || ip->next_header != NEXT_ICMPV6)
		return false;
	icmp = (const void *)(ip + 1);
	return icmp->type >= ND_FIRST_TYPE && icmp->type <= ND_LAST_TYPE;
}

static __always_inline enum reason judge_source(const struct packet *pkt, const struct ip6 *ip,
						enum source_check check)
{
	return ref_index(
		fib_lookup(pkt, check, ip->source.half[0], ip->source.half[1], ASK_SOURCE));
}

/*
 * A link may be numbered from the domain's prefixes, and neighbour discovery must still work on it.
 * A packet that looks like discovery is let in only if it is addressed to this host.
 */
static __always_inline enum reason refuse_source(ctx_t *ctx, struct packet *pkt)
{
	const struct port_entry *port = entry_at(ports, pkt->port);
	const struct ip6 *ip = frame_at(ctx, pkt->cursor, sizeof(*ip));
	ref_t to;

	if (!ip || !is_neighbor_discovery(ctx, pkt->cursor))
		return REASON_BOUNDARY_SOURCE;
	to = fib_lookup(pkt, port->table, ip->destination.half[0], ip->destination.half[1],
			ASK_IP6);
	return is_for_host(to) ? REASON_NONE : REASON_BOUNDARY_SOURCE;
}
SUBPROGRAM(refuse_source)

/* Refuses the IPv6 packet at `at` if it comes from outside with a source inside the domain. */
static __always_inline enum reason guard_source(ctx_t *ctx, struct packet *pkt, __u32 at)
{
	const struct ip6 *ip;

	if (!(settings.modes & NODE_DOMAIN))
		return REASON_NONE;
	ip = frame_at(ctx, at, sizeof(*ip));
	if (!ip || likely(!judge_source(pkt, ip, SOURCE_AT_EDGE)))
		return REASON_NONE;
	pkt->cursor = at;
	return CALL(refuse_source)(ctx, pkt);
}

/*
 * The first level of filtering (RFC 8754 §5.1), for a frame that srbpf does not forward. The kernel
 * still might, on a VLAN or a macvlan of the port. For the frames that srbpf forwards, this check
 * is part of the lookup.
 */
static __always_inline enum reason guard_frame(ctx_t *ctx, struct packet *pkt)
{
	const struct ip6 *ip;

	TRY(look_behind_tags(ctx, pkt));
	if (is_labelled(pkt->type))
		return REASON_BOUNDARY_LABEL;
	ip = frame_at(ctx, pkt->cursor, sizeof(*ip));
	if (!is_ip6(pkt) || !ip)
		return NOT_OURS;
	if (is_in_domain(pkt, &ip->destination))
		return REASON_BOUNDARY;
	return guard_source(ctx, pkt, pkt->cursor) ?: NOT_OURS;
}
SUBPROGRAM(guard_frame)

static __always_inline enum reason guard_destination(ctx_t *ctx, struct packet *pkt)
{
	const struct ip6 *ip = ip6_header(ctx);

	return ip && is_in_domain(pkt, &ip->destination) ? REASON_BOUNDARY : REASON_NONE;
}
SUBPROGRAM(guard_destination)

/* The same check, for a decapsulated customer's packet that goes to `next` without a lookup. */
static __always_inline enum reason guard_unrouted(ctx_t *ctx, struct packet *pkt, ref_t next)
{
	return next && is_ip6(pkt) ? CALL(guard_destination)(ctx, pkt) : REASON_NONE;
}

/* The second level of filtering: a packet to a local SID must come from a domain source. */
static __always_inline enum reason check_source(ctx_t *ctx, const struct packet *pkt)
{
	const struct ip6 *ip = ip6_header(ctx);

	return ip ? judge_source(pkt, ip, SOURCE_AT_SID) : REASON_TRUNCATED;
}
