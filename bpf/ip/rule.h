/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Rules: steering by flow (RFC 9256 §8.6), ahead of the FIB. */
#pragma once

#include "ip/condition.h"
#include "srv6/header_chain.h"

/* The fields that rules match. They are in the scratch area, since each rule is a separate call. */
static __always_inline struct rule_fields *fields_of(const struct packet *pkt)
{
	return (void *)array_at(&scratches, pkt->row);
}

static __always_inline void read_ports(ctx_t *ctx, const struct packet *pkt,
				       struct rule_fields *fields)
{
	const __be16 *ports = frame_at(ctx, pkt->upper, 2 * sizeof(*ports));
	__u8 protocol = pkt->upper_type;

	if (!ports || (protocol != NEXT_TCP && protocol != NEXT_UDP && protocol != NEXT_SCTP))
		return;
	fields->ports[0] = bpf_ntohs(ports[0]);
	fields->ports[1] = bpf_ntohs(ports[1]);
	fields->has_ports = true;
}

/*
 * These two return false for a fragment. All fragments of a packet must take the same path, so even
 * the first is matched without its ports.
 */
static __always_inline bool read_ip4(ctx_t *ctx, struct packet *pkt, struct rule_fields *fields)
{
	const struct ip4 *ip = ip4_header(ctx);

	if (!ip)
		return false;
	fields->addresses[0].half[0] = widen_ip4(ip->source);
	fields->addresses[1].half[0] = widen_ip4(ip->destination);
	pkt->upper = NETWORK + ip4_header_length(ip);
	pkt->upper_type = ip->protocol;
	return !(ip->fragment & bpf_htons(IP4_MORE_FRAGMENTS | IP4_OFFSET));
}

static __always_inline bool read_ip6(ctx_t *ctx, struct packet *pkt, struct rule_fields *fields)
{
	const struct ip6 *ip = ip6_header(ctx);

	if (!ip)
		return false;
	fields->addresses[0] = ip->source;
	fields->addresses[1] = ip->destination;
	pkt->upper = FIRST_EXTENSION;
	pkt->upper_type = ip->next_header;
#pragma unroll /* Linux 6.1 refuses a loop that is closed by falling through */
	for (int depth = 0; depth < MAX_EXTENSION_HEADERS && is_extension(pkt->upper_type);
	     depth++) {
		const struct extension *header = frame_at(ctx, pkt->upper, sizeof(*header));
		bool fragment = pkt->upper_type == NEXT_FRAGMENT;

		if (!header)
			return false;
		pkt->upper_type = header->next_header;
		if (fragment)
			return false;
		pkt->upper += extension_length(header->hdr_ext_len);
		frame_pull(ctx, pkt->upper + INNER_REACH);
	}
	return true;
}

static __always_inline int read_rule_fields(ctx_t *ctx, struct packet *pkt)
{
	struct rule_fields *fields = fields_of(pkt);

	if (!fields)
		return 0;
	*fields = (struct rule_fields){ .dscp = traffic_class(ctx, pkt) >> 2 };
	if (is_ip4(pkt) ? read_ip4(ctx, pkt, fields) : read_ip6(ctx, pkt, fields))
		read_ports(ctx, pkt, fields);
	return 0;
}
SUBPROGRAM(read_rule_fields)

static __always_inline bool end_matches(const struct rule_end *end,
					const struct rule_fields *fields, int which)
{
	const union ip6_addr *addr = &fields->addresses[which];

	if (!is_within(&end->addresses, addr->half[0], addr->half[1]))
		return false;
	return !end->last_port || (fields->has_ports && fields->ports[which] >= end->first_port &&
				   fields->ports[which] <= end->last_port);
}

/* Tries the rule at pkt->cursor, and moves on to the next, or to none after a match. */
static __always_inline int try_rule(ctx_t *ctx __unused, struct packet *pkt)
{
	const struct rule_entry *rule = array_at(&rules, pkt->cursor);
	const struct rule_fields *fields = fields_of(pkt);

	pkt->cursor = rule ? rule->sibling : 0;
	if (!rule || !fields || (rule->port && rule->port != pkt->port) ||
	    (rule->table && rule->table != pkt->table) || (rule->type && rule->type != pkt->type) ||
	    (rule->protocol && rule->protocol != pkt->upper_type + 1) ||
	    (rule->dscp && rule->dscp != fields->dscp + 1) ||
	    !end_matches(&rule->ends[0], fields, 0) || !end_matches(&rule->ends[1], fields, 1))
		return 0;
	pkt->next = rule->next;
	pkt->cursor = 0;
	return 0;
}
SUBPROGRAM(try_rule)

/* No rule applies to a packet that is addressed to this node, or that must not be forwarded. */
static __always_inline bool may_be_steered(ref_t next)
{
	return ref_kind(next) != REF_SID && ref_kind(next) != REF_LOCAL &&
	       next != make_ref(REF_KERNEL, REASON_MARTIAN) &&
	       next != make_ref(REF_DROP, REASON_MARTIAN) &&
	       next != make_ref(REF_DROP, REASON_BOUNDARY) &&
	       next != make_ref(REF_DROP, REASON_UNKNOWN_SID) &&
	       next != make_ref(REF_DROP, REASON_TRUNCATED);
}

/* For an IP packet that has been looked up. */
static __always_inline int apply_rules(ctx_t *ctx, struct packet *pkt)
{
	if (!may_be_steered(pkt->next))
		return 0;
	CALL(read_rule_fields)(ctx, pkt);
	pkt->cursor = READ_ONCE(settings.first_rule);
	for (int tried = 0; tried < MAX_RULES && pkt->cursor; tried++)
		CALL(try_rule)(ctx, pkt);
	return 0;
}
SUBPROGRAM(apply_rules)
