// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/kernel_way.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/condition.h"
#include "dataplane/fib/resolver.h"
#include "dataplane/fib/selector.h"

enum {
	MAX_SOURCE_PREFIXES = MAX_CONDITIONS / 8 /* for one destination prefix */
};

/* A next-hop object. It changes in place, however many routes use it. */
static const struct way_type object_type = {
	.branch_changed = selector_branch_changed,
	.destroy = selector_destroy,
};

static struct way *left_to_kernel(enum reason otherwise)
{
	return way_plain(make_ref(REF_KERNEL, otherwise), NULL);
}

struct way *kernel_way_unsupported(void)
{
	return left_to_kernel(REASON_UNSUPPORTED_ROUTE);
}

/* A route to a VRF's device has the packet looked up in that VRF. Returns its table, or 0. */
static uint32_t leak_table(const struct kernel_nexthops *nexthops)
{
	const struct link *link =
		nexthops->hops->len == 1 && !nexthops->foreign ?
			mirror_link(
				g_array_index(nexthops->hops, struct kernel_hop, 0).to.ifindex) :
			NULL;

	return link ? link->vrf_table : 0;
}

static bool can_follow(const struct kernel_nexthops *nexthops)
{
	if (nexthops->foreign || nexthops->hops->len > MAX_MEMBERS)
		return false;
	array_for_each(struct kernel_hop, hop, nexthops->hops) {
		const struct link *link = mirror_link(hop->to.ifindex);

		/* Both kinds of device hand the packet back for another lookup. */
		if (link && (link->flags & IFF_LOOPBACK || link->vrf_table))
			return false;
	}
	return true;
}

static unsigned int branches_of(const struct kernel_nexthops *nexthops, struct branch *branches)
{
	unsigned int count = 0;

	branches[0] = (struct branch){ .weight = 1 };
	if (nexthops->blackhole)
		branches[count++].to = way_drop(REASON_BLACKHOLE);
	else if (leak_table(nexthops))
		branches[count++].to = condition_routed(leak_table(nexthops), NULL);
	else if (!can_follow(nexthops))
		branches[count++].to = kernel_way_unsupported();
	else if (!nexthops->hops->len)
		branches[count++].to = way_drop(REASON_LINK_DOWN);
	else
		array_for_each(struct kernel_hop, hop, nexthops->hops)
			branches[count++] = (struct branch){ .to = adjacency_get(&hop->to),
							     .weight = hop->weight };
	return count;
}

static void follow_object(struct way *way, const struct kernel_nexthops *nexthops)
{
	struct branch branches[MAX_MEMBERS];

	way_set_branches(way, branches, branches_of(nexthops, branches));
}

/* A packet's first lookup tells whose it is, so only plain forwarding may be behind a cell. */
static struct way *hops_way(const struct kernel_nexthops *nexthops)
{
	struct branch branches[MAX_MEMBERS];
	struct way *way;

	if (!nexthops->id || !can_follow(nexthops))
		return selector_of(branches, branches_of(nexthops, branches));

	way = way_find(&object_type, &nexthops->id, sizeof(nexthops->id));
	if (!way) {
		way = way_new(&object_type, &nexthops->id, sizeof(nexthops->id),
			      sizeof(struct selector));
		selector_init((struct selector *)way);
		follow_object(way, nexthops);
	}
	return way;
}

bool kernel_way_nexthops_changed(const struct kernel_nexthops *nexthops)
{
	struct way *way = way_find(&object_type, &nexthops->id, sizeof(nexthops->id));

	if (way)
		follow_object(way, nexthops);
	way_release(way);
	return way && can_follow(nexthops);
}

int kernel_route_device(const struct kernel_route *route)
{
	const GArray *hops = route->nexthops->hops;

	return hops->len ? g_array_index(hops, struct kernel_hop, 0).to.ifindex : 0;
}

struct way *kernel_way_local(int ifindex)
{
	struct way *owner = adjacency_get(&(struct neighbor_key){ .ifindex = ifindex });

	return way_plain(make_ref(REF_LOCAL, ref_index(owner->ref)), owner);
}

static struct way *route_way(const struct kernel_route *route)
{
	struct way *way;

	switch (route->type) {
	case RTN_UNICAST:
		way = hops_way(route->nexthops);
		return route->mtu && ref_kind(way->ref) != REF_KERNEL ?
			       selector_with_mtu(way, route->mtu) :
			       way;
	case RTN_LOCAL:
	case RTN_ANYCAST:
		return kernel_way_local(kernel_route_device(route));
	case RTN_BROADCAST:
	case RTN_MULTICAST:
		return left_to_kernel(REASON_MARTIAN);
	case RTN_BLACKHOLE:
		return way_drop(REASON_BLACKHOLE);
	case RTN_UNREACHABLE:
		return way_drop(REASON_UNREACHABLE);
	case RTN_PROHIBIT:
		return way_drop(REASON_PROHIBITED);
	default: /* a throw, which is as if the table had no route */
		return way_drop(REASON_NO_ROUTE);
	}
}

static int by_source_length(const void *a, const void *b)
{
	return mirror_source(*(const struct kernel_route *const *)a).len -
	       mirror_source(*(const struct kernel_route *const *)b).len;
}

/*
 * For packets that none of a prefix's selective routes is for. Beside source-specific routes, Linux
 * passes over the prefix's own route too, unless that is a default route.
 */
static struct way *unselected_way(const struct route_key *key, const struct kernel_route *plain,
				  bool steering)
{
	if (plain && (key->prefix.addr.family == AF_INET || !key->prefix.len))
		return route_way(plain);
	return key->prefix.len ? resolver_get_shorter(key, steering) : way_drop(REASON_NO_ROUTE);
}

/* Kernels differ in which bits of a TOS they compare, so any packet that has one is theirs. */
static struct way *selective_way(const struct route_key *key, const struct kernel_route *route,
				 bool steering)
{
	g_autoptr(GPtrArray) by_source = g_ptr_array_new();
	struct way *way;

	for (; route && route->selective; route = mirror_next_selection(route))
		if (route->source)
			g_ptr_array_add(by_source, (void *)route);
	if (by_source->len > MAX_SOURCE_PREFIXES)
		return kernel_way_unsupported();
	way = unselected_way(key, route, steering);
	if (!by_source->len)
		return condition_way(IF_HAS_DSCP, 0, kernel_way_unsupported(), way);
	g_ptr_array_sort(by_source, by_source_length);
	for (unsigned int i = 0; i < by_source->len; i++) {
		struct prefix source = mirror_source(by_source->pdata[i]);

		way = condition_addresses(&source, &(struct prefix){},
					  route_way(by_source->pdata[i]), way);
	}
	return way;
}

struct way *kernel_way(const struct route_key *key, const struct kernel_route *route, bool steering)
{
	return route->selective ? selective_way(key, route, steering) : route_way(route);
}
