// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/nexthops.h"

#include "base/collections.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/installer.h"
#include "dataplane/fib/selector.h"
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

static struct way *hop_way(const char *dev, const struct addr *via, char **obstacle)
{
	const struct link *link = mirror_link_named(dev);
	struct way *way;

	installer_follow(TOPIC_LINKS);
	if (!link)
		return way_obstructed(obstacle, "there is no interface %s", dev);
	if (!via->family && link_is_bare(link))
		return way_obstructed(obstacle,
				      "%s has no Ethernet header, so it carries no frames", dev);
	way = adjacency_get_configured(
		&(struct neighbor_key){ .ifindex = link->ifindex, .addr = *via });
	return via->family ? way : way_plain(make_ref(REF_WIRE, ref_index(way->ref)), way);
}

struct way *wire_way(const char *dev, char **obstacle)
{
	return hop_way(dev, &(struct addr){}, obstacle);
}

static struct way *repair_labels(const struct nexthop *nexthop, struct way *adjacency)
{
	g_autoptr(GArray) labels = nexthop_repair_labels(nexthop);
	/* Its `php` and `explicit-null` are about the label under the repair. */
	struct nexthop reader = { .srgb = nexthop->srgb };

	return stack_way(&(struct stack_plan){ .labels = labels }, &reader, adjacency);
}

/* RFC 9855 §7: a reduced encapsulation, which the last repair segment takes off by USD. */
static struct way *repair_segments(const struct nexthop *nexthop, struct way *adjacency,
				   char **obstacle)
{
	g_autoptr(GArray) segments = g_array_new(false, false, sizeof(struct addr));
	struct encap_plan plan = { .segments = segments, .mode = MODE_ENCAPS_RED };

	array_for_each(struct segment, segment, nexthop->repair)
		g_array_append_val(segments, segment->sid);
	return encap_way(&plan, adjacency, obstacle);
}

static struct way *branch_way(const struct nexthop *nexthop, const struct hop_plan *plan,
			      char **obstacle)
{
	struct way *way = nexthop->udp ? udp_tunnel_way(&nexthop->via, obstacle) :
					 hop_way(nexthop->dev, &nexthop->via, obstacle);

	if (!way)
		return NULL;
	if (nexthop->repair && nexthop->repair->len)
		way = g_array_index(nexthop->repair, struct segment, 0).label ?
			      repair_labels(nexthop, way) :
			      repair_segments(nexthop, way, obstacle);
	return way && plan->wrap ? plan->wrap(nexthop, way, plan->context) : way;
}

static int by_tier(const void *a, const void *b, void *unused G_GNUC_UNUSED)
{
	return (int)((const struct branch *)a)->tier - (int)((const struct branch *)b)->tier;
}

struct way *nexthops_way_for(const GArray *nexthops, const struct hop_plan *plan, char **obstacle)
{
	struct branch branches[MAX_MEMBERS + 1] = {}, skip = { .weight = 1, .tier = TIER_MIDPOINT };
	g_autofree char *first_obstacle = NULL;
	unsigned int count = 0;

	array_for_each(struct nexthop, nexthop, nexthops) {
		struct way *way =
			count < MAX_MEMBERS ? branch_way(nexthop, plan, &first_obstacle) : NULL;

		if (way)
			branches[count++] =
				(struct branch){ .to = way,
						 .weight = nexthop->weight ?: 1,
						 .tier = nexthop->backup ? TIER_BACKUP :
									   TIER_PRIMARY };
		if (nexthop->midpoint && !skip.to)
			skip.to = plan->skip ? plan->skip(plan->context) : way_lookup();
	}
	if (skip.to)
		branches[count++] = skip;
	g_qsort_with_data(branches, (int)count, sizeof(*branches), by_tier, NULL);
	return count ? selector_of(branches, count) :
		       way_obstructed(obstacle, "%s", first_obstacle);
}

struct way *nexthops_way(const GArray *nexthops, char **obstacle)
{
	return nexthops_way_for(nexthops, &(struct hop_plan){}, obstacle);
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
