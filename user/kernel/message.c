// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/message.h"

#include <linux/icmpv6.h>
#include <linux/mpls.h>
#include <linux/nexthop.h>
#include <linux/rtnetlink.h>
#include <linux/seg6_local.h>

#include "base/collections.h"
#include "kernel/attrs.h"

static void parse_tunnel(struct lwtunnel *tunnel, struct attrs *attrs, int type_attr,
			 int encap_attr)
{
	struct attrs action;

	lwtunnel_parse(tunnel, attrs, type_attr, encap_attr);
	if (tunnel->type != LWTUNNEL_ENCAP_SEG6_LOCAL)
		return;
	attrs_of_nest(&action, attrs, encap_attr);
	if (action.by_type[SEG6_LOCAL_VRFTABLE])
		tunnel->ifindex = DEVICE_OF_VRFTABLE;
}

static bool is_ip(int family)
{
	return family == AF_INET || family == AF_INET6;
}

/* The result is never 0, which means that there is no digest. */
static uint32_t fold(uint32_t digest, uint32_t value)
{
	uint32_t both[] = { digest, value };

	return hash_bytes(both, sizeof(both)) ?: 1;
}

static uint32_t fold_attr(uint32_t digest, const struct attrs *attrs, int type)
{
	const struct nlattr *attr = attrs->by_type[type];

	return attr ? fold(digest, hash_bytes(attr, attr->nla_len)) : digest;
}

/* RTA_VIA names a gateway whose family need not be the route's. */
static struct addr parse_gateway(struct attrs *attrs, int family)
{
	size_t size;
	const struct rtvia *via = attrs_payload(attrs, RTA_VIA, &size);

	if (!via)
		return is_ip(family) ? attrs_addr(attrs, RTA_GATEWAY, family) : (struct addr){ 0 };
	if (family == AF_MPLS && size >= sizeof(*via) && via->rtvia_family == AF_PACKET)
		return (struct addr){ 0 };
	if (size < sizeof(*via) || !is_ip(via->rtvia_family) ||
	    size - sizeof(*via) != addr_size(&(struct addr){ .family = via->rtvia_family })) {
		attrs->malformed = true;
		return (struct addr){ 0 };
	}
	return addr_from(via->rtvia_family, via->rtvia_addr);
}

static void add_hop(struct route_message *route, struct attrs *attrs, const struct rtnexthop *head)
{
	struct listed_hop listed = {
		.hop.to.ifindex = head->rtnh_ifindex,
		.hop.to.addr = parse_gateway(attrs, route->key.prefix.addr.family),
		.hop.weight = head->rtnh_hops + 1,
		.dead = head->rtnh_flags & RTNH_F_DEAD,
	};

	if (route_key_is_label(&route->key))
		lwtunnel_parse_labels(&listed.hop.tunnel, attrs, RTA_NEWDST);
	else
		parse_tunnel(&listed.hop.tunnel, attrs, RTA_ENCAP_TYPE, RTA_ENCAP);
	g_array_append_val(route->hops, listed);
	route->variant = fold(route->variant, head->rtnh_flags & RTNH_F_ONLINK);
	route->variant = fold_attr(route->variant, attrs, RTA_FLOW);
}

static bool parse_multipath(struct route_message *route, const char *start, size_t size)
{
	for (size_t offset = 0; offset < size;) {
		const struct rtnexthop *head = (const void *)(start + offset);
		struct attrs attrs;

		if (size - offset < sizeof(*head) || head->rtnh_len < sizeof(*head) ||
		    head->rtnh_len > size - offset)
			return false;
		attrs_parse(&attrs, head + 1, head->rtnh_len - sizeof(*head));
		add_hop(route, &attrs, head);
		if (attrs.malformed)
			return false;
		offset += RTNH_ALIGN(head->rtnh_len);
	}
	return true;
}

static int compare_hops(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct listed_hop));
}

static bool is_reject(uint8_t type)
{
	return type == RTN_BLACKHOLE || type == RTN_UNREACHABLE || type == RTN_PROHIBIT ||
	       type == RTN_THROW;
}

static void parse_hops(struct route_message *route, struct attrs *attrs, const struct rtmsg *header)
{
	size_t size;
	const char *multipath = attrs_payload(attrs, RTA_MULTIPATH, &size);
	struct rtnexthop only = {
		.rtnh_flags = header->rtm_flags,
		.rtnh_ifindex = (int)attrs_number(attrs, RTA_OIF),
	};

	/* nexthop_compat_mode repeats an object's hops, and IPv6 puts reject routes on lo. */
	if (route->nexthop_id || is_reject(header->rtm_type))
		return;
	if (multipath)
		attrs->malformed |= !parse_multipath(route, multipath, size);
	else if (only.rtnh_ifindex || attrs->by_type[RTA_GATEWAY] || attrs->by_type[RTA_VIA])
		add_hop(route, attrs, &only);
	/* IPv6 may begin the same list of hops with a different one each time. */
	if (header->rtm_family == AF_INET6)
		g_array_sort(route->hops, compare_hops);
}

static struct prefix parse_prefix(struct attrs *attrs, int type, int family, unsigned int len)
{
	struct addr addr = attrs_addr(attrs, type, family);
	size_t bits = addr.family ? 8 * addr_size(&addr) : 0;

	if (len > bits) {
		attrs->malformed = true;
		return (struct prefix){ 0 };
	}
	addr.family = family;
	return prefix_of(&addr, len);
}

static struct route_key parse_key(struct attrs *attrs, const struct rtmsg *header)
{
	return (struct route_key){
		.table = attrs_number(attrs, RTA_TABLE) ?: header->rtm_table,
		.prefix = parse_prefix(attrs, RTA_DST, header->rtm_family, header->rtm_dst_len),
	};
}

static uint16_t parse_mtu(struct attrs *attrs)
{
	struct attrs metrics;
	uint64_t mtu;

	attrs_of_nest(&metrics, attrs, RTA_METRICS);
	mtu = attrs_number(&metrics, RTAX_MTU);
	attrs->malformed |= metrics.malformed;
	return MIN(mtu, UINT16_MAX);
}

static int8_t parse_preference(struct attrs *attrs)
{
	uint64_t bits = attrs_number(attrs, RTA_PREF);

	return (int8_t)((bits == ICMPV6_ROUTER_PREF_HIGH) - (bits == ICMPV6_ROUTER_PREF_LOW));
}

static uint32_t digest_selector(const struct attrs *attrs, const struct rtmsg *header)
{
	if (!header->rtm_tos && !header->rtm_src_len)
		return 0;
	return fold_attr(fold(header->rtm_tos, header->rtm_src_len), attrs, RTA_SRC);
}

static uint32_t digest_variant(const struct route_message *route, const struct attrs *attrs,
			       const struct rtmsg *header)
{
	uint32_t digest;

	if (header->rtm_family == AF_INET6)
		return 0;
	digest = fold(fold(route->variant, header->rtm_protocol), header->rtm_scope);
	/* A route's type changes when its next-hop object becomes a blackhole, or ceases to. */
	if (!route->nexthop_id)
		digest = fold(digest, header->rtm_type);
	return fold_attr(fold_attr(digest, attrs, RTA_PREFSRC), attrs, RTA_METRICS);
}

static enum parsed parse_label(struct route_message *route, struct attrs *attrs,
			       const struct rtmsg *header)
{
	const uint32_t *entry = attrs_fixed(attrs, RTA_DST, sizeof(*entry));
	uint32_t label = entry ? ntohl(*entry) >> MPLS_LS_LABEL_SHIFT : 0;

	route->key = route_key_of_label(label);
	parse_hops(route, attrs, header);
	array_for_each(struct listed_hop, listed, route->hops)
		listed->hop.tunnel.peculiar = attrs->by_type[RTA_TTL_PROPAGATE];
	if (!entry || attrs->malformed)
		return PARSED_MALFORMED;
	return label < MPLS_LABEL_FIRST_UNRESERVED ? PARSED_IRRELEVANT : PARSED;
}

enum parsed message_parse_route(const struct nlmsghdr *message, struct route_message *route)
{
	struct attrs attrs;
	const struct rtmsg *header = attrs_of_message(&attrs, message, sizeof(*header));

	if (!header)
		return PARSED_MALFORMED;
	if ((!is_ip(header->rtm_family) && header->rtm_family != AF_MPLS) ||
	    (header->rtm_flags & RTM_F_CLONED))
		return PARSED_IRRELEVANT;

	*route = (struct route_message){ .hops = g_array_set_size(route->hops, 0) };
	route->route.type = header->rtm_type;
	route->route.protocol = header->rtm_protocol;
	if (header->rtm_family == AF_MPLS)
		return parse_label(route, &attrs, header);
	route->key = parse_key(&attrs, header);
	route->source = parse_prefix(&attrs, RTA_SRC, header->rtm_family, header->rtm_src_len);
	route->selector = digest_selector(&attrs, header);
	route->preference = parse_preference(&attrs);
	route->nexthop_id = attrs_number(&attrs, RTA_NH_ID);
	route->route.metric = attrs_number(&attrs, RTA_PRIORITY);
	route->route.mtu = parse_mtu(&attrs);
	route->route.selective = route->selector;
	parse_hops(route, &attrs, header);
	route->variant = digest_variant(route, &attrs, header);
	return attrs.malformed ? PARSED_MALFORMED : PARSED;
}

static void parse_members(GArray *members, struct attrs *attrs)
{
	size_t size;
	const struct nexthop_grp *entries = attrs_payload(attrs, NHA_GROUP, &size);

	if (!entries)
		return;
	if (!size || size % sizeof(*entries))
		attrs->malformed = true;
	for (size_t i = 0; i < size / sizeof(*entries); i++) {
		/* Linux 6.12 gave the weight a high byte, which older headers call reserved. */
		const uint8_t *weight =
			(const uint8_t *)&entries[i] + offsetof(struct nexthop_grp, weight);
		struct group_member member = { entries[i].id, (weight[1] << 8 | weight[0]) + 1 };

		g_array_append_val(members, member);
	}
}

enum parsed message_parse_nexthop(const struct nlmsghdr *message, struct nexthop_message *nexthop)
{
	struct attrs attrs;
	const struct nhmsg *header = attrs_of_message(&attrs, message, sizeof(*header));
	struct listed_hop *listed = &nexthop->hop;

	if (!header)
		return PARSED_MALFORMED;

	*nexthop = (struct nexthop_message){ .members = g_array_set_size(nexthop->members, 0) };
	nexthop->id = attrs_number(&attrs, NHA_ID);
	nexthop->blackhole = attrs.by_type[NHA_BLACKHOLE];
	listed->hop.to.ifindex = (int)attrs_number(&attrs, NHA_OIF);
	if (is_ip(header->nh_family))
		listed->hop.to.addr = attrs_addr(&attrs, NHA_GATEWAY, header->nh_family);
	listed->hop.weight = 1;
	parse_tunnel(&listed->hop.tunnel, &attrs, NHA_ENCAP_TYPE, NHA_ENCAP);
	listed->dead = header->nh_flags & RTNH_F_DEAD;
	parse_members(nexthop->members, &attrs);
	return attrs.malformed || !nexthop->id ? PARSED_MALFORMED : PARSED;
}
