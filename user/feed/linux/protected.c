// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/linux/protected.h"

#include <linux/seg6_iptunnel.h>
#include <linux/seg6_local.h>

#include "base/collections.h"

static const struct ipsec_policy *covering_any(const struct ipsec *ipsec, bool ip4, bool ip6)
{
	const struct ipsec_flow all_ip4 = { .to.addr.family = AF_INET };
	const struct ipsec_flow all_ip6 = { .to.addr.family = AF_INET6 };

	return (ip4 ? ipsec_covering(ipsec, &all_ip4) : NULL) ?:
		       (ip6 ? ipsec_covering(ipsec, &all_ip6) : NULL);
}

static const struct ipsec_policy *
covering_first_segment(const struct ipsec *ipsec, const struct lwtunnel *tunnel, bool encapsulated)
{
	const struct ipsec_flow flow = {
		.to = { addr_from(AF_INET6, tunnel->segments), 128 },
		.encapsulated = encapsulated,
	};

	return ipsec_covering(ipsec, &flow);
}

/* Where a SID sends a packet next depends on the packet, so any policy may cover it. */
static const struct ipsec_policy *covering_sid(const struct ipsec *ipsec,
					       const struct lwtunnel *tunnel)
{
	switch (tunnel->action) {
	case SEG6_LOCAL_ACTION_END_DX2:
		return NULL;
	case SEG6_LOCAL_ACTION_END_B6_ENCAP:
		return covering_first_segment(ipsec, tunnel, true);
	case SEG6_LOCAL_ACTION_END_DX4:
	case SEG6_LOCAL_ACTION_END_DT4:
		return covering_any(ipsec, true, false);
	default:
		return covering_any(ipsec, tunnel->action == SEG6_LOCAL_ACTION_END_DT46, true);
	}
}

/* A label that is switched meets no policy. One that is popped for another lookup does. */
static const struct ipsec_policy *covering_label(const struct ipsec *ipsec,
						 const struct kernel_hop *hop)
{
	const struct link *link = mirror_link(hop->to.ifindex);
	bool routed = link && (link->flags & IFF_LOOPBACK || link->vrf_table);

	return covering_any(ipsec, routed, routed);
}

static const struct ipsec_policy *
covering_hop(const struct ipsec *ipsec, const struct route_key *key, const struct kernel_hop *hop)
{
	const struct lwtunnel *tunnel = &hop->tunnel;
	const struct ipsec_policy *inner;

	if (route_key_is_label(key))
		return covering_label(ipsec, hop);
	if (tunnel->type == LWTUNNEL_ENCAP_SEG6_LOCAL)
		return covering_sid(ipsec, tunnel);
	inner = ipsec_covering(ipsec, &(struct ipsec_flow){ .to = key->prefix });
	if (inner || tunnel->type != LWTUNNEL_ENCAP_SEG6)
		return inner;
	return covering_first_segment(ipsec, tunnel, tunnel->action != SEG6_IPTUN_MODE_INLINE);
}

const struct ipsec_policy *route_protection(const struct ipsec *ipsec, const struct route_key *key,
					    const struct kernel_route *route)
{
	array_for_each(struct kernel_hop, hop, route->nexthops->hops) {
		const struct ipsec_policy *policy = covering_hop(ipsec, key, hop);

		if (policy)
			return policy;
	}
	return NULL;
}
