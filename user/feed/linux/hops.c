// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/linux/hops.h"

#include "base/error.h"
#include "kernel/tunnel_source.h"
#include "wire.h"

struct nexthop *add_nexthop(GArray **nexthops, const struct addr *via, int ifindex, uint32_t weight,
			    GError **error)
{
	const struct link *link = mirror_link(ifindex);
	struct nexthop *nexthop = NULL;

	if (!link) {
		error_set(error, ERROR_REFUSED, "there is no interface with index %d", ifindex);
	} else if (link->flags & IFF_LOOPBACK || link->vrf_table) {
		error_set(error, ERROR_REFUSED, "it goes by way of %s, for another lookup",
			  link->name);
	} else {
		nexthop = nexthops_add(nexthops, via, link->name);
		nexthop->weight = weight;
	}
	return nexthop;
}

void add_tunnel_labels(GArray **labels, const struct lwtunnel *tunnel)
{
	if (!tunnel->count)
		labels_add(labels, LABEL_IMPLICIT_NULL);
	for (uint32_t i = 0; i < tunnel->count; i++)
		labels_add(labels, tunnel->labels[i]);
}

void add_tunnel_segments(GArray **segments, const struct lwtunnel *tunnel)
{
	for (uint32_t i = 0; i < tunnel->count; i++) {
		struct addr segment = addr_from(AF_INET6, &tunnel->segments[i]);

		addresses_add(segments, &segment);
	}
}

bool set_outer_header(struct target *target, const struct kernel_hop *hop,
		      const struct addr *source, GError **error)
{
	struct addr first = addr_from(AF_INET6, hop->tunnel.segments);

	target->hmac = hop->tunnel.hmac_key;
	if (!source)
		return true;
	target->source = source->family ? *source : tunnel_source_choose(hop->to.ifindex, &first);
	return target->source.family ||
	       refuse(error, "no source address: use 'srv6 set source ADDR'");
}
