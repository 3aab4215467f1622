// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/linux/translate.h"

#include <linux/rtnetlink.h>
#include <linux/seg6_iptunnel.h>

#include "base/collections.h"
#include "base/error.h"
#include "feed/linux/hops.h"
#include "feed/linux/seg6local.h"
#include "kernel/framing.h"
#include "model/label.h"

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

		/* Among labelled next hops, a plain one is a neighbour that asked for PHP. */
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

/* The model wants an address for each next hop. On a point-to-point tunnel any will do. */
static struct addr gateway_of(const struct kernel_hop *hop)
{
	static const uint8_t any_peer[16] = { 0xfe, 0x80, [15] = 1 };
	const struct link *link = mirror_link(hop->to.ifindex);

	if (!hop->to.addr.family && link && framing_of(link) == FRAMING_NONE)
		return addr_from(AF_INET6, any_peer);
	return hop->to.addr;
}

/* A next hop gets a stack of its own only if that differs from the object's, which is `common`. */
static bool add_labelled_hops(struct target *target, const GArray *hops,
			      const struct lwtunnel *common, GError **error)
{
	array_for_each(struct kernel_hop, hop, hops) {
		struct addr via = gateway_of(hop);
		struct nexthop *nexthop;

		if (!via.family)
			return refuse(error, "a next hop has no IP address");
		nexthop = add_nexthop(&target->nexthops, &via, hop->to.ifindex, hop->weight, error);
		if (!nexthop)
			return false;
		if (!same_list(&hop->tunnel, common))
			add_tunnel_labels(&nexthop->stack, &hop->tunnel);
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

static bool fill_label(struct label *label, const struct route_key *key, const GArray *hops,
		       GError **error)
{
	const struct link *link = mirror_link(first_hop(hops)->to.ifindex);
	const struct lwtunnel *stack = first_stack(hops);

	label->label = label_of(route_key_label(key));
	label->pop = !stack->count;
	if (stack->count)
		add_tunnel_labels(&label->swap, stack);

	/* The loopback and a VRF's device both hand the packet back for another lookup. */
	if (hops->len > 1 || !link || !(link->flags & IFF_LOOPBACK || link->vrf_table))
		return add_labelled_hops(&label->target, hops, stack, error);
	label->table.id = link->vrf_table;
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

/* A route's segment lists have equal shares, so a heavier one is repeated. */
static bool add_lists(struct target *target, const GArray *hops, GError **error)
{
	const struct lwtunnel *first = &first_hop(hops)->tunnel;
	uint32_t unit = 0, added = 0;
	bool alike = true;

	array_for_each(struct kernel_hop, hop, hops) {
		if (hop->tunnel.action != first->action || hop->tunnel.hmac_key != first->hmac_key)
			return refuse(error, "its next hops differ in their mode or HMAC");
		unit = common_divisor(unit, hop->weight);
		alike = alike && same_list(&hop->tunnel, first);
	}
	array_for_each(struct kernel_hop, hop, hops)
		for (uint32_t i = 0; i < hop->weight && !(alike && added); i += unit) {
			if (added == MAX_MEMBERS)
				return refuse(error, "its weights need more than %d equal shares",
					      MAX_MEMBERS);
			add_tunnel_segments(added++ ? &other_lists_add(&target->others)->segments :
						      &target->segments,
					    &hop->tunnel);
		}
	return true;
}

/* Linux routes the result by its first segment, whatever gateway the route names. So does srbpf. */
static bool fill_seg6(struct target *target, const GArray *hops, const struct addr *source,
		      GError **error)
{
	const struct kernel_hop *hop = first_hop(hops);

	if (!add_lists(target, hops, error))
		return false;
	switch (hop->tunnel.action) {
	case SEG6_IPTUN_MODE_INLINE:
		target->mode = MODE_INSERT;
		return set_outer_header(target, hop, NULL, error);
	case SEG6_IPTUN_MODE_ENCAP_RED:
		target->mode = MODE_ENCAPS_RED;
		return set_outer_header(target, hop, source, error);
	case SEG6_IPTUN_MODE_ENCAP:
		return set_outer_header(target, hop, source, error);
	default:
		return refuse(error, "it encapsulates Ethernet frames, which is an xconnect's job");
	}
}

/*
 * Linux forwards a packet into a seg6 route before it looks at the route's MTU. That MTU therefore
 * limits only what the host itself sends, which srbpf does not handle, and is not copied. The MTU
 * of a labelled route limits forwarded packets too.
 */
static bool fill_route(struct route *route, const struct route_key *key,
		       const struct kernel_route *from, const struct addr *source, GError **error)
{
	const GArray *hops = from->nexthops->hops;

	route->prefix = key->prefix;
	route->table.id = key->table;
	if (tunnel_type(hops) == LWTUNNEL_ENCAP_SEG6)
		return fill_seg6(&route->target, hops, source, error);
	route->mtu = from->mtu;
	add_tunnel_labels(&route->target.labels, first_stack(hops));
	return add_labelled_hops(&route->target, hops, first_stack(hops), error);
}

static bool check_route(const struct route_key *key, const struct kernel_route *route,
			GError **error)
{
	if (route->selective)
		return refuse(error, "it applies only to some sources or TOS values");
	if (route->type != RTN_UNICAST || key->table == RT_TABLE_LOCAL)
		return refuse(error, "it is not a unicast route");
	return check_hops(route->nexthops->hops, error);
}

struct object *translate(const struct route_key *key, const struct kernel_route *route,
			 const struct model *model, const struct addr *tunnel_source,
			 GError **error)
{
	const GArray *hops = route->nexthops->hops;
	const struct addr *source = model_srv6(model)->source.family ? NULL : tunnel_source;
	g_autoptr(object_t) object = NULL;
	bool filled;

	if (!check_route(key, route, error))
		return NULL;
	if (route_key_is_label(key)) {
		object = object_begin(KIND_LABEL);
		filled = fill_label((struct label *)object, key, hops, error);
	} else if (tunnel_type(hops) == LWTUNNEL_ENCAP_SEG6_LOCAL) {
		object = object_begin(KIND_SID);
		filled = fill_sid((struct sid *)object, key, route, model, source, error);
	} else {
		object = object_begin(KIND_ROUTE);
		filled = fill_route((struct route *)object, key, route, source, error);
	}
	return filled ? g_steal_pointer(&object) : NULL;
}
