// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/kernel_route.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/condition.h"
#include "dataplane/fib/nh_group.h"
#include "dataplane/fib/resolver.h"

enum {
	MAX_SOURCE_PREFIXES = MAX_CONDITIONS / 8 /* for one destination prefix */
};

/*
 * The group of one of the kernel's next-hop objects. It changes in place, however many routes use
 * it.
 */
static const struct fwd_type object_type = {
	.child_changed = nh_group_child_changed,
	.destroy = nh_group_destroy,
};

static struct fwd_node *left_to_kernel(enum reason otherwise)
{
	return fwd_plain(make_ref(REF_KERNEL, otherwise), NULL);
}

struct fwd_node *kernel_only_node(void)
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

static unsigned int children_of(const struct kernel_nexthops *nexthops, struct fwd_child *children)
{
	unsigned int count = 0;

	children[0] = (struct fwd_child){ .weight = 1 };
	if (nexthops->blackhole)
		children[count++].to = fwd_drop(REASON_BLACKHOLE);
	else if (leak_table(nexthops))
		children[count++].to = condition_routed(leak_table(nexthops), NULL);
	else if (!can_follow(nexthops))
		children[count++].to = kernel_only_node();
	else if (!nexthops->hops->len)
		children[count++].to = fwd_drop(REASON_LINK_DOWN);
	else
		array_for_each(struct kernel_hop, hop, nexthops->hops)
			children[count++] = (struct fwd_child){ .to = adjacency_get(&hop->to),
								.weight = hop->weight };
	return count;
}

static void follow_object(struct fwd_node *node, const struct kernel_nexthops *nexthops)
{
	struct fwd_child children[MAX_MEMBERS];

	fwd_set_children(node, children, children_of(nexthops, children));
}

/*
 * A packet's first lookup decides whether it is srbpf's or the kernel's. So only plain forwarding
 * may hide behind the indirect next hop of a next-hop object.
 */
static struct fwd_node *hops_node(const struct kernel_nexthops *nexthops)
{
	struct fwd_child children[MAX_MEMBERS];
	struct fwd_node *node;

	if (!nexthops->id || !can_follow(nexthops))
		return nh_group_of(children, children_of(nexthops, children));

	node = fwd_find(&object_type, &nexthops->id, sizeof(nexthops->id));
	if (!node) {
		node = fwd_new(&object_type, &nexthops->id, sizeof(nexthops->id),
			       sizeof(struct nh_group));
		nh_group_init((struct nh_group *)node);
		follow_object(node, nexthops);
	}
	return node;
}

bool kernel_nexthops_changed(const struct kernel_nexthops *nexthops)
{
	struct fwd_node *node = fwd_find(&object_type, &nexthops->id, sizeof(nexthops->id));

	if (node)
		follow_object(node, nexthops);
	fwd_release(node);
	return node && can_follow(nexthops);
}

int kernel_route_device(const struct kernel_route *route)
{
	const GArray *hops = route->nexthops->hops;

	return hops->len ? g_array_index(hops, struct kernel_hop, 0).to.ifindex : 0;
}

struct fwd_node *kernel_local_node(int ifindex)
{
	struct fwd_node *owner = adjacency_get(&(struct neighbor_key){ .ifindex = ifindex });

	return fwd_plain(make_ref(REF_LOCAL, ref_index(owner->ref)), owner);
}

static struct fwd_node *route_node(const struct kernel_route *route)
{
	struct fwd_node *node;

	switch (route->type) {
	case RTN_UNICAST:
		node = hops_node(route->nexthops);
		return route->mtu && ref_kind(node->ref) != REF_KERNEL ?
			       nh_group_with_mtu(node, route->mtu) :
			       node;
	case RTN_LOCAL:
	case RTN_ANYCAST:
		return kernel_local_node(kernel_route_device(route));
	case RTN_BROADCAST:
	case RTN_MULTICAST:
		return left_to_kernel(REASON_MARTIAN);
	case RTN_BLACKHOLE:
		return fwd_drop(REASON_BLACKHOLE);
	case RTN_UNREACHABLE:
		return fwd_drop(REASON_UNREACHABLE);
	case RTN_PROHIBIT:
		return fwd_drop(REASON_PROHIBITED);
	default: /* a throw, which is as if the table had no route */
		return fwd_drop(REASON_NO_ROUTE);
	}
}

static int by_source_length(const void *a, const void *b)
{
	return mirror_source(*(const struct kernel_route *const *)a).len -
	       mirror_source(*(const struct kernel_route *const *)b).len;
}

/*
 * For the packets that none of a prefix's source-specific or TOS routes applies to. Where there are
 * source-specific routes, Linux skips the prefix's plain route too, unless that is a default route.
 */
static struct fwd_node *unselected_node(const struct route_key *key,
					const struct kernel_route *plain, bool steering)
{
	if (plain && (key->prefix.addr.family == AF_INET || !key->prefix.len))
		return route_node(plain);
	return key->prefix.len ? resolver_get_shorter(key, steering) : fwd_drop(REASON_NO_ROUTE);
}

/*
 * Kernels differ in which bits of a TOS they compare, so where a prefix has TOS routes, any packet
 * with a DSCP is left to the kernel.
 */
static struct fwd_node *selective_node(const struct route_key *key,
				       const struct kernel_route *route, bool steering)
{
	g_autoptr(GPtrArray) by_source = g_ptr_array_new();
	struct fwd_node *node;

	for (; route && route->selective; route = mirror_next_selection(route))
		if (route->source)
			g_ptr_array_add(by_source, (void *)route);
	if (by_source->len > MAX_SOURCE_PREFIXES)
		return kernel_only_node();
	node = unselected_node(key, route, steering);
	if (!by_source->len)
		return condition_node(IF_HAS_DSCP, 0, kernel_only_node(), node);
	g_ptr_array_sort(by_source, by_source_length);
	for (unsigned int i = 0; i < by_source->len; i++) {
		struct prefix source = mirror_source(by_source->pdata[i]);

		node = condition_addresses(&source, &(struct prefix){},
					   route_node(by_source->pdata[i]), node);
	}
	return node;
}

struct fwd_node *kernel_route_node(const struct route_key *key, const struct kernel_route *route,
				   bool steering)
{
	return route->selective ? selective_node(key, route, steering) : route_node(route);
}
