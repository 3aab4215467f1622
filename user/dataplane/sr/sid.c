// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/sid.h"

#include "dataplane/fib/condition.h"
#include "dataplane/fib/match.h"
#include "dataplane/fib/table.h"
#include "dataplane/fib/table_nodes.h"
#include "dataplane/sr/domain.h"
#include "dataplane/sr/nexthops.h"
#include "dataplane/sr/target.h"
#include "kernel/message.h"
#include "model/feed.h"
#include "model/sid.h"

struct sid_state {
	struct match match;
	struct domain_hold hold;
};

static struct fwd_node *bridge_node(const struct sid *sid, struct sid_entry *entry)
{
	if (sid->behavior == BEHAVIOR_END_DX2V)
		entry->flags |= SID_BY_VLAN;
	if (sid->behavior == BEHAVIOR_END_DT2M)
		entry->flags |= SID_FLOODS;
	return fwd_plain(installed_ref(KIND_BRIDGE, sid->bridge), NULL);
}

/* The kernel's own action for a SID of the kernel feed, or NULL. */
static const struct lwtunnel *kernel_action(const struct sid *sid)
{
	struct route_key key = { .table = table_named(&sid->home), .prefix = sid->prefix };
	const struct kernel_route *route =
		object_is_in_kernel(&sid->object) ? mirror_live_route(&key) : NULL;

	if (!route || !route->nexthops->hops->len)
		return NULL;
	return &g_array_index(route->nexthops->hops, struct kernel_hop, 0).tunnel;
}

/*
 * As in Linux, End.T looks in its table and nowhere else, while a decapsulated packet goes through
 * the ip rules. The kernel has two more cases, which its feed does not tell apart from those: an
 * End.DT6 with no `vrftable` is like End.T, and an End.DX4 or End.DX6 with no next hop leaves the
 * packet in its table.
 */
static struct fwd_node *bind_table(struct match *match, const struct sid *sid,
				   struct sid_entry *entry)
{
	const struct lwtunnel *action = kernel_action(sid);

	/*
	 * The mirror may be ahead of the feed, and a VPN's SID must keep its table until the feed
	 * deletes it.
	 */
	if (action && !action->table && table_named(&sid->table) == TABLE_MAIN)
		return NULL;
	entry->table = match_table(match, &sid->table);
	if (action ? action->ifindex == DEVICE_OF_VRFTABLE : behaviors[sid->behavior].payloads)
		return NULL;
	installer_follow(TOPIC_IP_RULES);
	return ip_rules_cover(entry->table, AF_INET6) ? condition_routed(entry->table, NULL) : NULL;
}

/* Fills in what the SID is bound to. Returns the node that it leads to, if there is one. */
static struct fwd_node *bind_sid(struct match *match, const struct sid *sid,
				 struct sid_entry *entry)
{
	struct target_use use = { .reduced = sid->behavior == BEHAVIOR_END_B6_ENCAPS_RED };

	if (object_is_in_kernel(&sid->object))
		use.kernel_table = table_named(&sid->home);
	switch (behaviors[sid->behavior].binding) {
	case BINDS_TABLE:
		return bind_table(match, sid, entry);
	case BINDS_NEXTHOPS:
		/* An error about a decapsulated packet must find its source in the link's table. */
		if (entry->flags & SID_LAST)
			entry->table = nexthops_table(sid->target.nexthops);
		return nexthops_node(sid->target.nexthops, &match->obstacle);
	case BINDS_DEVICE:
		return nexthops_node(sid->target.nexthops, &match->obstacle);
	case BINDS_BRIDGE:
		return bridge_node(sid, entry);
	case BINDS_SEGMENTS:
	case BINDS_LABELS:
		return target_node_for(&sid->target, &use, &match->obstacle);
	default:
		return NULL;
	}
}

/*
 * Whether the packet that the SID decapsulates is from outside the domain. It need not be: a
 * binding SID's path ends in the main table with the domain's own packet, by USD or, as long as no
 * domain is declared, by End.DT6 as on Linux.
 */
static bool serves_customers(const struct sid *sid, const struct sid_entry *entry)
{
	if (!(entry->payloads & PAYLOAD_IP))
		return false;
	if (entry->table && entry->table != TABLE_MAIN)
		return true;
	return entry->flags & SID_LAST &&
	       (behaviors[sid->behavior].binding == BINDS_NEXTHOPS || domain_is_declared());
}

void sid_entry_set_bits(struct sid_entry *entry, const struct prefix *sid, unsigned int flavors,
			unsigned int block_bits)
{
	struct addr ones = { .family = AF_INET6 };
	struct prefix own, block;

	memset(ones.bytes, 0xff, sizeof(ones.bytes));
	own = prefix_of(&ones, sid->len);
	entry->flavors = flavors;
	entry->prefix_len = sid->len;
	for (size_t i = 0; i < sizeof(ones.bytes); i++)
		entry->argument_mask.bytes[i] = ~own.addr.bytes[i];
	if (!(flavors & FLAVORS_CSID))
		return;

	installer_follow(TOPIC_STRUCTURES);
	block = prefix_of(&ones, block_bits);
	entry->block_bits = block.len;
	entry->csid_bits = sid->len - block.len;
	entry->block_mask[0] = addr_bits(&block.addr, 0, 64);
	entry->block_mask[1] = addr_bits(&block.addr, 64, 64);
}

struct fwd_node *sid_entry_node(const struct sid_entry *entry, struct fwd_node *next)
{
	bool reads_argument =
		entry->flavors & (FLAVORS_CSID | FLAVOR_BLOCK_SWAP) || entry->flags & SID_FLOODS;

	return fwd_entry(REF_SID, entry,
			 reads_argument ? sizeof(*entry) : offsetof(struct sid_entry, block_bits),
			 next);
}

static void set_target_block(struct sid_entry *entry, const struct prefix *block)
{
	entry->flavors |= FLAVOR_BLOCK_SWAP;
	entry->target_bits = block->len;
	entry->target_block[0] = addr_bits(&block->addr, 0, 64);
	entry->target_block[1] = addr_bits(&block->addr, 64, 64);
}

static struct fwd_node *sid_node(struct match *match, const struct sid *sid)
{
	unsigned int payloads = behaviors[sid->behavior].payloads;
	struct sid_entry entry = {
		.counter = match->counter,
		.payloads = sid->flavors & FLAVOR_USD ? PAYLOAD_IP : payloads,
		.flags = (payloads ? SID_LAST : 0) | (sid->hmac_required ? SID_HMAC_REQUIRED : 0),
	};
	struct fwd_node *next = bind_sid(match, sid, &entry);

	/* Even an inactive SID is srbpf's to drop, and not the kernel's to route. */
	if (match->obstacle)
		return match_counted(match, NULL);
	if (serves_customers(sid, &entry))
		entry.flags |= SID_CUSTOMER;
	if (object_is_in_kernel(&sid->object))
		entry.flags |= SID_IN_KERNEL;
	sid_entry_set_bits(&entry, &sid->prefix, sid->flavors,
			   sid_block_bits(installed_model(), &sid->prefix.addr));
	if (sid->target_block.addr.family)
		set_target_block(&entry, &sid->target_block);
	entry.next = next ? next->ref : 0;
	return sid_entry_node(&entry, next);
}

static void install(struct object *object)
{
	const struct sid *sid = (const struct sid *)object;
	struct sid_state *state = match_begin(object, sizeof(*state));
	struct match *match = &state->match;
	uint32_t home = match_table(match, &sid->home);

	match_set_node(match, sid_node(match, sid));
	/*
	 * The boundary finds an active /128 of the main table by looking it up. Any other SID must
	 * be listed for it.
	 */
	if (match->obstacle || !prefix_is_host(&sid->prefix) || home != TABLE_MAIN)
		domain_hold(&state->hold, DOMAIN_ADDRESSES, &sid->prefix);
	if (home)
		match_claim(match, RANK_SID, home, &sid->prefix);
	else
		fib_withdraw(&match->claim);
}

static void uninstall(struct object *object)
{
	domain_release(&((struct sid_state *)object->installed)->hold);
	match_uninstall(object);
}

static char *inactive(const struct object *object)
{
	const struct sid *sid = (const struct sid *)object;
	uint32_t table = table_named(&sid->table);

	if (behaviors[sid->behavior].binding == BINDS_TABLE && table && !fib_has_table(table))
		return g_strdup_printf("table %u has no routes", table);
	return match_inactive(object);
}

const struct installer sid_installer = {
	.install = install,
	.uninstall = uninstall,
	.inactive = inactive,
	.counted = true,
};
