// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/linux/translate.h"

#include <linux/rtnetlink.h>
#include <linux/seg6_iptunnel.h>

#include "base/collections.h"
#include "base/error.h"
#include "feed/linux/seg6local.h"
#include "feed/phrases.h"
#include "kernel/framing.h"

static const struct kernel_hop *first_hop(const GArray *hops)
{
	return &g_array_index(hops, struct kernel_hop, 0);
}

/* The first kind that srbpf knows among the hops' tunnels, or 0. */
static uint32_t tunnel_type(const GArray *hops)
{
	array_for_each(struct kernel_hop, hop, hops)
		if (hop->tunnel.type == LWTUNNEL_ENCAP_MPLS ||
		    hop->tunnel.type == LWTUNNEL_ENCAP_SEG6 ||
		    hop->tunnel.type == LWTUNNEL_ENCAP_SEG6_LOCAL)
			return hop->tunnel.type;
	return 0;
}

bool route_is_sr(const struct kernel_route *route)
{
	return route && route->nexthops->foreign && tunnel_type(route->nexthops->hops);
}

char *route_name(const struct route_key *key)
{
	if (route_key_is_label(key))
		return g_strdup_printf("label %u", route_key_label(key));
	if (key->table == RT_TABLE_MAIN)
		return g_strdup(prefix_text(&key->prefix).s);
	return g_strdup_printf("%s table %u", prefix_text(&key->prefix).s, key->table);
}

static bool check_hops(const GArray *hops, GError **error)
{
	uint32_t type = tunnel_type(hops);

	if (hops->len > MAX_MEMBERS)
		return refuse(error, "it has %u next hops, and the limit is %d", hops->len,
			      MAX_MEMBERS);
	array_for_each(struct kernel_hop, hop, hops) {
		const struct lwtunnel *tunnel = &hop->tunnel;
		bool labels = type == LWTUNNEL_ENCAP_MPLS;
		unsigned int limit = labels ? MAX_LABELS : MAX_SEGMENTS;

		/* A plain hop among labelled ones is the penultimate hop's. */
		if (tunnel->type != type && (tunnel->type || !labels))
			return refuse(error, "its next hops have different kinds of encapsulation");
		if (tunnel->count > limit)
			return refuse(error, "it has %u %s, and the limit is %u", tunnel->count,
				      labels ? "labels" : "segments", limit);
		if (tunnel->peculiar)
			return refuse(error, labels ? "it has a TTL setting of its own" :
						      "its SRH is more than a list and an HMAC");
	}
	return true;
}

static bool same_list(const struct lwtunnel *a, const struct lwtunnel *b)
{
	return a->count == b->count && memcmp(a->segments, b->segments, sizeof(a->segments)) == 0;
}

/* The language wants an address for each next hop. On a point-to-point tunnel any will do. */
static struct addr gateway_of(const struct kernel_hop *hop)
{
	static const uint8_t any_peer[16] = { 0xfe, 0x80, [15] = 1 };
	const struct link *link = mirror_link(hop->to.ifindex);

	if (!hop->to.addr.family && link && framing_of(link) == FRAMING_NONE)
		return addr_from(AF_INET6, any_peer);
	return hop->to.addr;
}

/* `common` is the stack that the line has named already. */
static bool say_labelled_hops(GString *line, const GArray *hops, const struct lwtunnel *common,
			      GError **error)
{
	array_for_each(struct kernel_hop, hop, hops) {
		struct addr via = gateway_of(hop);

		if (!via.family)
			return refuse(error, "a next hop has no IP address");
		if (!say_nexthop(line, &via, hop->to.ifindex, hop->weight, error))
			return false;
		if (!same_list(&hop->tunnel, common))
			say_labels(line, "stack", &hop->tunnel);
	}
	return true;
}

static const struct lwtunnel *first_stack(const GArray *hops)
{
	array_for_each(struct kernel_hop, hop, hops)
		if (hop->tunnel.count)
			return &hop->tunnel;
	return &first_hop(hops)->tunnel;
}

static bool say_label(GString *line, uint32_t label, const GArray *hops, GError **error)
{
	const struct link *link = mirror_link(first_hop(hops)->to.ifindex);
	const struct lwtunnel *stack = first_stack(hops);

	g_string_append_printf(line, "label add %u", label);
	if (stack->count)
		say_labels(line, "swap", stack);
	else
		g_string_append(line, " pop");

	/* Both kinds of device hand the packet back for another lookup. */
	if (hops->len > 1 || !link || !(link->flags & IFF_LOOPBACK || link->vrf_table))
		return say_labelled_hops(line, hops, stack, error);
	if (link->vrf_table)
		g_string_append_printf(line, " table %u", link->vrf_table);
	return !stack->count ||
	       refuse(error, "it swaps towards %s, for another lookup", link->name);
}

static uint32_t common_divisor(uint32_t a, uint32_t b)
{
	while (b) {
		uint32_t rest = a % b;

		a = b;
		b = rest;
	}
	return a;
}

/* Lists have equal shares, so a heavier one is said more often. */
static bool say_lists(GString *line, const GArray *hops, GError **error)
{
	const struct lwtunnel *first = &first_hop(hops)->tunnel;
	uint32_t unit = 0, said = 0;
	bool alike = true;

	array_for_each(struct kernel_hop, hop, hops) {
		if (hop->tunnel.action != first->action || hop->tunnel.hmac_key != first->hmac_key)
			return refuse(error, "its next hops differ in their mode or HMAC");
		unit = common_divisor(unit, hop->weight);
		alike = alike && same_list(&hop->tunnel, first);
	}
	array_for_each(struct kernel_hop, hop, hops)
		for (uint32_t i = 0; i < hop->weight && !(alike && said); i += unit) {
			if (said == MAX_MEMBERS)
				return refuse(error, "its weights need more than %d equal shares",
					      MAX_MEMBERS);
			say_segments(line, said++ ? "or" : "segments", &hop->tunnel);
		}
	return true;
}

/* Linux routes the result by its first segment, whatever gateway the route names. So does srbpf. */
static bool say_seg6(GString *line, const GArray *hops, const struct addr *source, GError **error)
{
	const struct kernel_hop *hop = first_hop(hops);

	if (!say_lists(line, hops, error))
		return false;
	switch (hop->tunnel.action) {
	case SEG6_IPTUN_MODE_INLINE:
		g_string_append(line, " mode insert");
		say_hmac(line, &hop->tunnel);
		return true;
	case SEG6_IPTUN_MODE_ENCAP_RED:
		g_string_append(line, " mode encaps.red");
		return say_outer_header(line, hop, source, error);
	case SEG6_IPTUN_MODE_ENCAP:
		return say_outer_header(line, hop, source, error);
	default:
		return refuse(error, "it encapsulates Ethernet frames, which is an xconnect's job");
	}
}

/*
 * Linux forwards into a seg6 or seg6local route before it looks at the route's MTU, which so binds
 * only what the host itself sends. That stays with the kernel. Under labels the MTU binds all.
 */
static bool say_route(GString *line, const struct route_key *key, const struct kernel_route *route,
		      const struct addr *source, GError **error)
{
	const GArray *hops = route->nexthops->hops;
	g_autofree char *name = route_name(key);

	g_string_append_printf(line, "route add %s", name);
	if (tunnel_type(hops) == LWTUNNEL_ENCAP_SEG6)
		return say_seg6(line, hops, source, error);
	if (route->mtu)
		g_string_append_printf(line, " mtu %u", route->mtu);
	say_labels(line, "labels", first_stack(hops));
	return say_labelled_hops(line, hops, first_stack(hops), error);
}

static bool say(GString *line, const struct route_key *key, const struct kernel_route *route,
		const struct model *model, const struct addr *tunnel_source, GError **error)
{
	const GArray *hops = route->nexthops->hops;
	const struct addr *source = model_srv6(model)->source.family ? NULL : tunnel_source;

	if (route->selective)
		return refuse(error, "it applies only to some sources or TOS values");
	if (route->type != RTN_UNICAST || key->table == RT_TABLE_LOCAL)
		return refuse(error, "it is not a unicast route");
	if (!check_hops(hops, error))
		return false;
	if (route_key_is_label(key))
		return say_label(line, route_key_label(key), hops, error);
	if (tunnel_type(hops) == LWTUNNEL_ENCAP_SEG6_LOCAL)
		return say_sid(line, key, route, model, source, error);
	return say_route(line, key, route, source, error);
}

char *translate(const struct route_key *key, const struct kernel_route *route,
		const struct model *model, const struct addr *tunnel_source, GError **error)
{
	GString *line = g_string_new(NULL);

	return g_string_free(line, !say(line, key, route, model, tunnel_source, error));
}
