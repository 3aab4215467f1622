// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/linux/seg6local.h"

#include <linux/rtnetlink.h>
#include <linux/seg6_local.h>

#include "base/collections.h"
#include "base/error.h"
#include "feed/linux/hops.h"
#include "model/sid.h"

/* Linux numbers the flavours as srbpf does, but from 1. */
enum {
	LINUX_FLAVORS = (FLAVOR_PSP | FLAVOR_USP | FLAVOR_USD | FLAVOR_NEXT_CSID) << 1,
	LINUX_NEXT_CSID = 1 << SEG6_LOCAL_FLV_OP_NEXT_CSID,
};

G_STATIC_ASSERT(FLAVOR_NEXT_CSID << 1 == LINUX_NEXT_CSID);

static bool behavior_of(const struct lwtunnel *tunnel, enum behavior *behavior, GError **error)
{
	static const struct {
		uint32_t action;
		enum behavior behavior;
	} actions[] = {
		{ SEG6_LOCAL_ACTION_END, BEHAVIOR_END },
		{ SEG6_LOCAL_ACTION_END_X, BEHAVIOR_END_X },
		{ SEG6_LOCAL_ACTION_END_T, BEHAVIOR_END_T },
		{ SEG6_LOCAL_ACTION_END_DX2, BEHAVIOR_END_DX2 },
		{ SEG6_LOCAL_ACTION_END_DX4, BEHAVIOR_END_DX4 },
		{ SEG6_LOCAL_ACTION_END_DX6, BEHAVIOR_END_DX6 },
		{ SEG6_LOCAL_ACTION_END_DT4, BEHAVIOR_END_DT4 },
		{ SEG6_LOCAL_ACTION_END_DT6, BEHAVIOR_END_DT6 },
		{ SEG6_LOCAL_ACTION_END_DT46, BEHAVIOR_END_DT46 },
		{ SEG6_LOCAL_ACTION_END_B6_ENCAP, BEHAVIOR_END_B6_ENCAPS },
	};
	size_t i = 0;

	while (i < G_N_ELEMENTS(actions) && actions[i].action != tunnel->action)
		i++;
	if (i < G_N_ELEMENTS(actions))
		*behavior = actions[i].behavior;
	else if (tunnel->action == SEG6_LOCAL_ACTION_END_B6)
		return refuse(error, "srbpf has no End.B6, which inserts an SRH");
	else if (tunnel->action == SEG6_LOCAL_ACTION_END_BPF)
		return refuse(error, "only the kernel can run the program of an End.BPF");
	else
		return refuse(error, "srbpf has no seg6local action %u", tunnel->action);

	/* Without a next hop, Linux routes what it has decapsulated. */
	if (bytes_are_zero(tunnel->via.bytes, sizeof(tunnel->via.bytes))) {
		if (*behavior == BEHAVIOR_END_DX4)
			*behavior = BEHAVIOR_END_DT4;
		if (*behavior == BEHAVIOR_END_DX6)
			*behavior = BEHAVIOR_END_DT6;
	}
	return true;
}

static bool is_on_link(const struct link *link, const struct addr *addr)
{
	array_for_each(struct prefix, own, link->addresses) {
		struct prefix subnet = prefix_of(&own->addr, own->len);

		if (prefix_contains(&subnet, addr))
			return true;
	}
	return false;
}

/* Linux routes to the action's next hop, so the route's own device is only a hint. */
int link_towards(const struct kernel_hop *hop)
{
	const struct link *named = mirror_link(hop->to.ifindex);
	const struct addr *via = &hop->tunnel.via;
	int found = 0;

	if (hop->tunnel.ifindex)
		return hop->tunnel.ifindex;
	if (named && (addr_is_link_local(via) || is_on_link(named, via)))
		return named->ifindex;
	hash_for_each(struct link, link, mirror_links())
		if (is_on_link(link, via) &&
		    (!found || mirror_ingress_table(link, via->family) == RT_TABLE_MAIN))
			found = link->ifindex;
	return found;
}

static bool add_adjacencies(struct target *target, const GArray *hops, GError **error)
{
	array_for_each(struct kernel_hop, hop, hops) {
		int ifindex = link_towards(hop);

		if (!ifindex)
			return refuse(error, "its next hop %s is on none of this node's links",
				      addr_text(&hop->tunnel.via).s);
		if (!add_nexthop(&target->nexthops, &hop->tunnel.via, ifindex, hop->weight, error))
			return false;
	}
	return true;
}

static bool is_csid_length(const struct prefix *sid, unsigned int block_bits)
{
	return sid->len < 128 &&
	       csid_check(FLAVOR_NEXT_CSID, block_bits, sid->len - (int)block_bits, NULL);
}

/*
 * FRR 10.3 gives a uA the CSID length of its node alone, though the prefix has the function too.
 * Linux before 6.6 accepts an End.X and forgets its flavour. What remains is an End.X with room for
 * an argument, for which only NEXT-CSID has a use, and a locator can tell the lengths.
 */
static bool restore_ua(struct lwtunnel *action, const struct prefix *sid, uint8_t protocol,
		       const struct model *model, GError **error)
{
	const struct locator *locator = (void *)model_covering(model, KIND_LOCATOR, &sid->addr);

	if (!action->flavors && locator && is_csid_length(sid, locator_block_bits(locator)) &&
	    locator->prefix.len + locator_function_bits(locator) == sid->len) {
		action->flavors = LINUX_NEXT_CSID;
		action->block_bits = locator_block_bits(locator);
		action->csid_bits = 0;
	}
	if (action->flavors & LINUX_NEXT_CSID && is_csid_length(sid, action->block_bits))
		action->csid_bits = MAX(action->csid_bits, sid->len - action->block_bits);

	/* Any other End.X of isisd's is a /128. */
	return action->flavors || protocol != RTPROT_ISIS || prefix_is_host(sid) ||
	       refuse(error, "it is a uA whose flavour the kernel has dropped: cover it with a "
			     "locator that has FRR's 'block' and 'function'");
}

static bool check_flavors(const struct prefix *sid, const struct lwtunnel *tunnel,
			  const struct model *model, GError **error)
{
	unsigned int flavors = tunnel->flavors >> 1, block = sid_block_bits(model, &sid->addr);

	if (tunnel->flavors & ~LINUX_FLAVORS)
		return refuse(error, "it has a flavour that srbpf does not know");
	if (!(flavors & FLAVOR_NEXT_CSID))
		return true;
	if (tunnel->block_bits + tunnel->csid_bits != sid->len)
		return refuse(error, "its block and CSID have %u bits, and its prefix has %u",
			      tunnel->block_bits + tunnel->csid_bits, sid->len);
	return tunnel->block_bits == block ||
	       refuse(error, "its block has %u bits, not %u: cover it with a locator of 'block %u'",
		      tunnel->block_bits, block, tunnel->block_bits);
}

/* Several next hops make sense as the adjacencies of one behaviour. */
static bool check_alike(const GArray *hops, enum behavior behavior, GError **error)
{
	const struct lwtunnel *first = &g_array_index(hops, struct kernel_hop, 0).tunnel;

	array_for_each(struct kernel_hop, hop, hops) {
		struct lwtunnel other = hop->tunnel;

		if (behaviors[behavior].binding == BINDS_NEXTHOPS) {
			other.digest = first->digest;
			other.via = first->via;
			other.ifindex = first->ifindex;
		}
		if (!lwtunnels_equal(&other, first))
			return refuse(error, "its next hops have different actions");
	}
	return true;
}

bool fill_sid(struct sid *sid, const struct route_key *key, const struct kernel_route *route,
	      const struct model *model, const struct addr *source, GError **error)
{
	const GArray *hops = route->nexthops->hops;
	const struct kernel_hop *hop = &g_array_index(hops, struct kernel_hop, 0);
	struct lwtunnel action = hop->tunnel;
	enum behavior behavior;

	if (!behavior_of(&hop->tunnel, &behavior, error) || !check_alike(hops, behavior, error))
		return false;
	if (behavior == BEHAVIOR_END_X &&
	    !restore_ua(&action, &key->prefix, route->protocol, model, error))
		return false;
	if (!check_flavors(&key->prefix, &action, model, error))
		return false;
	/* A SID with no table is in the main one, so the options would not notice this. */
	if (key->table == RT_TABLE_UNSPEC)
		return refuse(error, "table '0' is out of range: it must be from 1 to %u",
			      UINT32_MAX);
	sid->prefix = key->prefix;
	sid->behavior = behavior;
	sid->home.id = key->table == RT_TABLE_MAIN ? 0 : key->table;
	sid->flavors = action.flavors >> 1;

	switch (behaviors[behavior].binding) {
	case BINDS_TABLE:
		sid->table.id = hop->tunnel.table ?: RT_TABLE_MAIN;
		return true;
	case BINDS_NEXTHOPS:
		return add_adjacencies(&sid->target, hops, error);
	case BINDS_DEVICE:
		return add_nexthop(&sid->target.nexthops, NULL, hop->tunnel.ifindex, 1, error);
	case BINDS_SEGMENTS:
		add_tunnel_segments(&sid->target.segments, &hop->tunnel);
		return set_outer_header(&sid->target, hop, source, error);
	default:
		return true;
	}
}
