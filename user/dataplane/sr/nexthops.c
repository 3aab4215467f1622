// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/nexthops.h"

#include "base/collections.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/installer.h"
#include "dataplane/fib/nh_group.h"
#include "dataplane/fib/table.h"
#include "dataplane/sr/encap.h"
#include "dataplane/sr/stack.h"
#include "dataplane/sr/udp_tunnel.h"
#include "kernel/framing.h"
#include "model/mpls.h"

enum tier {
	TIER_PRIMARY,
	TIER_BACKUP,
	TIER_MIDPOINT,
};

static struct fwd_node *hop_node(const char *dev, const struct addr *via, char **obstacle)
{
	const struct link *link = mirror_link_named(dev);
	struct fwd_node *node;

	installer_follow(TOPIC_LINKS);
	if (!link)
		return fwd_obstructed(obstacle, "there is no interface %s", dev);
	if (!via->family && link_is_bare(link))
		return fwd_obstructed(obstacle,
				      "%s has no Ethernet header, so it carries no frames", dev);
	node = adjacency_get_configured(
		&(struct neighbor_key){ .ifindex = link->ifindex, .addr = *via });
	return via->family ? node : fwd_plain(make_ref(REF_CIRCUIT, ref_index(node->ref)), node);
}

struct fwd_node *wire_node(const char *dev, char **obstacle)
{
	return hop_node(dev, &(struct addr){}, obstacle);
}

static struct fwd_node *repair_labels(const struct nexthop *nexthop, struct fwd_node *adjacency)
{
	g_autoptr(GArray) labels = nexthop_repair_labels(nexthop);
	/* Its `php` and `explicit-null` are about the label under the repair. */
	struct nexthop reader = { .srgb = nexthop->srgb };

	return stack_node(&(struct stack_plan){ .labels = labels }, &reader, adjacency);
}

/* RFC 9855 §7: a reduced encapsulation, which the last repair segment takes off by USD. */
static struct fwd_node *repair_segments(const struct nexthop *nexthop, struct fwd_node *adjacency,
					char **obstacle)
{
	g_autoptr(GArray) segments = g_array_new(false, false, sizeof(struct addr));
	struct encap_plan plan = { .segments = segments, .mode = MODE_ENCAPS_RED };

	array_for_each(struct segment, segment, nexthop->repair)
		g_array_append_val(segments, segment->sid);
	return encap_node(&plan, adjacency, obstacle);
}

static struct fwd_node *child_node(const struct nexthop *nexthop, const struct hop_plan *plan,
				   char **obstacle)
{
	struct fwd_node *node = nexthop->udp ? udp_tunnel_node(&nexthop->via, obstacle) :
					       hop_node(nexthop->dev, &nexthop->via, obstacle);

	if (!node)
		return NULL;
	if (nexthop->repair && nexthop->repair->len &&
	    !(plan->wraps_repair && plan->wraps_repair(nexthop, plan->context)))
		node = g_array_index(nexthop->repair, struct segment, 0).label ?
			       repair_labels(nexthop, node) :
			       repair_segments(nexthop, node, obstacle);
	return node && plan->wrap ? plan->wrap(nexthop, node, plan->context) : node;
}

static int by_tier(const void *a, const void *b, void *unused G_GNUC_UNUSED)
{
	return (int)((const struct fwd_child *)a)->tier - (int)((const struct fwd_child *)b)->tier;
}

struct fwd_node *nexthops_node_for(const GArray *nexthops, const struct hop_plan *plan,
				   char **obstacle)
{
	struct fwd_child children[MAX_MEMBERS + 1] = {},
						skip = { .weight = 1, .tier = TIER_MIDPOINT };
	g_autofree char *first_obstacle = NULL;
	unsigned int count = 0;

	array_for_each(struct nexthop, nexthop, nexthops) {
		struct fwd_node *node =
			count < MAX_MEMBERS ? child_node(nexthop, plan, &first_obstacle) : NULL;

		if (node)
			children[count++] =
				(struct fwd_child){ .to = node,
						    .weight = nexthop->weight ?: 1,
						    .tier = nexthop->backup ? TIER_BACKUP :
									      TIER_PRIMARY };
		if (nexthop->midpoint && !skip.to)
			skip.to = plan->skip ? plan->skip(plan->context) : fwd_lookup();
	}
	if (skip.to)
		children[count++] = skip;
	g_qsort_with_data(children, (int)count, sizeof(*children), by_tier, NULL);
	return count ? nh_group_of(children, count) :
		       fwd_obstructed(obstacle, "%s", first_obstacle);
}

struct fwd_node *nexthops_node(const GArray *nexthops, char **obstacle)
{
	return nexthops_node_for(nexthops, &(struct hop_plan){}, obstacle);
}

uint32_t nexthops_table(const GArray *nexthops)
{
	array_for_each(struct nexthop, nexthop, nexthops) {
		const struct link *link = mirror_link_named(nexthop->dev);

		if (link)
			return table_of_link(link->ifindex);
	}
	return 0;
}
