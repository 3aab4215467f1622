// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/linux/rerouted.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "dataplane/fib/ip_rules.h"
#include "feed/linux/seg6local.h"

DEFINE_HASH_KEY(route_key, struct route_key)

static struct {
	GHashTable *sids; /* a set of keys */
	GTree *addresses; /* of struct prefix: those whose routes were consulted */
	bool stale;
} watched;

static int by_prefix(const void *a, const void *b, void *unused G_GNUC_UNUSED)
{
	return prefix_compare(a, b);
}

static void watch(const struct route_key *sid, const struct addr *addr)
{
	struct prefix host = prefix_of(addr, 8 * addr_size(addr));

	if (!watched.sids) {
		watched.sids = g_hash_table_new_full(route_key_hash, route_key_equal, g_free, NULL);
		watched.addresses = g_tree_new_full(by_prefix, NULL, g_free, NULL);
	}
	g_hash_table_add(watched.sids, g_memdup2(sid, sizeof(*sid)));
	g_tree_insert(watched.addresses, g_memdup2(&host, sizeof(host)), NULL);
}

/* Adds the routes that a table may have for an address. Returns whether it is sure to have one. */
static bool look_in(uint32_t table, const struct addr *to, GPtrArray *found)
{
	for (int len = 8 * (int)addr_size(to); len >= 0; len--) {
		struct route_key key = { .table = table, .prefix = prefix_of(to, len) };
		const struct kernel_route *route = mirror_live_route(&key);

		if (route && route->type == RTN_THROW && !route->selective)
			return false;
		if (route)
			g_ptr_array_add(found, (void *)route);
		if (route && !route->selective)
			return true;
	}
	return false;
}

/*
 * Every route that the rules may give a packet from `link`, whatever its source. A NULL among them
 * stands for a drop. With `vpn`, a miss in a VRF is final.
 */
static GPtrArray *possible_routes(const struct link *link, const struct addr *to, bool vpn)
{
	const struct link *vrf = link->vrf_table ? link : NULL;
	g_autoptr(GPtrArray) rules = ip_rules_of(to->family);
	g_autofree bool *reached = g_new0(bool, rules->len + 1);
	GPtrArray *found = g_ptr_array_new();

	reached[0] = rules->len || !look_in(RT_TABLE_MAIN, to, found);
	for (unsigned int i = 0; i < rules->len; i++) {
		const struct ip_rule *rule = rules->pdata[i];
		uint32_t table = ip_rule_table(rule, vrf);
		bool fits = ip_rule_fits(rule, link->name, vrf, to);
		bool unsure = fits && rule->from.len, met = fits != rule->inverted;

		reached[i + 1] |= reached[i] && (unsure || !met);
		if (!reached[i] || !(unsure || met))
			continue;
		if (ip_rule_refusal(rule))
			g_ptr_array_add(found, NULL);
		else if (rule->action != FR_ACT_TO_TBL ||
			 !(look_in(table, to, found) || (vpn && vrf && table == vrf->vrf_table)))
			reached[ip_rule_successor(rules, i)] = true;
	}
	if (reached[rules->len])
		g_ptr_array_add(found, NULL);
	return found;
}

static bool leads_straight_to(const struct kernel_route *route, const struct addr *via, int ifindex)
{
	if (!route || route->type != RTN_UNICAST || route->selective || route->nexthops->foreign)
		return false;
	array_for_each(struct kernel_hop, hop, route->nexthops->hops)
		if (hop->to.ifindex != ifindex ||
		    (hop->to.addr.family && !addr_equal(&hop->to.addr, via)))
			return false;
	return route->nexthops->hops->len;
}

static bool is_rerouted(const struct kernel_hop *hop, const struct link *from)
{
	g_autoptr(GPtrArray) routes = possible_routes(from, &hop->tunnel.via, false);

	for (unsigned int i = 0; i < routes->len; i++)
		if (!leads_straight_to(routes->pdata[i], &hop->tunnel.via, link_towards(hop)))
			return true;
	return false;
}

/* A packet that this node has encapsulated itself comes from the SID's VRF, or from nowhere. */
static const struct link *home_of(const struct route_key *sid)
{
	static const struct link nowhere;

	hash_for_each(struct link, link, mirror_links())
		if (link->vrf_table == sid->table)
			return link;
	return &nowhere;
}

/* The devices, as the rules know them, by which a packet may come to the SID. */
static GPtrArray *entrances(const struct route_key *sid, const struct kernel_route *route,
			    const struct model *model)
{
	GPtrArray *links = g_ptr_array_new();

	hash_for_each(struct interface, port, model_objects(model, KIND_INTERFACE)) {
		const struct link *link = mirror_link_named(port->name);
		g_autoptr(GPtrArray) routes = NULL;

		if (!link || port->role != ROLE_CORE)
			continue;
		link = mirror_routing_link(link);
		routes = possible_routes(link, &sid->prefix.addr, true);
		if (g_ptr_array_find(routes, route, NULL))
			g_ptr_array_add(links, (void *)link);
	}
	if (!links->len)
		g_ptr_array_add(links, (void *)home_of(sid));
	return links;
}

static bool has_routed_next_hop(const struct lwtunnel *tunnel)
{
	return tunnel->type == LWTUNNEL_ENCAP_SEG6_LOCAL && !tunnel->ifindex &&
	       !bytes_are_zero(tunnel->via.bytes, sizeof(tunnel->via.bytes)) &&
	       !addr_is_link_local(&tunnel->via);
}

char *route_rerouting(const struct route_key *key, const struct kernel_route *route,
		      const struct model *model)
{
	g_autoptr(GPtrArray) links = NULL;

	array_for_each(struct kernel_hop, hop, route->nexthops->hops) {
		if (!has_routed_next_hop(&hop->tunnel))
			continue;
		watch(key, &key->prefix.addr);
		watch(key, &hop->tunnel.via);
		links = links ?: entrances(key, route, model);
		for (unsigned int i = 0; i < links->len; i++)
			if (is_rerouted(hop, links->pdata[i]))
				return g_strdup_printf(
					"the kernel may not route its next hop %s straight to %s",
					addr_text(&hop->tunnel.via).s,
					mirror_link(link_towards(hop))->name);
	}
	return NULL;
}

void rerouted_route_changed(const struct route_key *key)
{
	GTreeNode *node = watched.sids ? g_tree_lower_bound(watched.addresses, &key->prefix) : NULL;
	const struct prefix *first = node ? g_tree_node_key(node) : NULL;

	watched.stale |= first && prefix_contains(&key->prefix, &first->addr);
}

void rerouted_rules_changed(void)
{
	watched.stale = watched.sids;
}

void rerouted_settle(void (*read)(const struct route_key *key))
{
	g_autoptr(GHashTable) sids = NULL;

	if (!watched.stale)
		return;
	sids = g_hash_table_ref(watched.sids);
	rerouted_stop();
	hash_for_each(struct route_key, key, sids)
		read(key);
}

void rerouted_stop(void)
{
	g_clear_pointer(&watched.sids, g_hash_table_unref);
	g_clear_pointer(&watched.addresses, g_tree_unref);
	watched.stale = false;
}
