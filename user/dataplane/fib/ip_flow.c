// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/ip_flow.h"

#include "base/collections.h"
#include "dataplane/fib/condition.h"
#include "dataplane/fib/ip_rules.h"
#include "dataplane/fib/table_nodes.h"
#include "model/feed.h"

enum {
	MAX_LEAKS = 4 /* the most route leaks that are followed in a row */
};

static const struct link *vrf_of(uint32_t table)
{
	if (table != TABLE_MAIN)
		hash_for_each(struct link, link, mirror_links())
			if (link->vrf_table == table)
				return link;
	return NULL;
}

/*
 * Returns the name that `iif` rules are matched against. Outside a VRF, the flow is taken to have
 * come in by the first port that a rule leads to its table.
 */
static const char *came_by(const GPtrArray *rules, const struct ip_flow *flow,
			   const struct link *vrf)
{
	for (unsigned int i = 0; !vrf && flow->table != TABLE_MAIN && i < rules->len; i++) {
		const struct ip_rule *rule = rules->pdata[i];
		const struct link *link = mirror_link_named(rule->iif);

		if (rule->table == flow->table && !rule->inverted && !rule->own_only && link &&
		    !mirror_routing_link(link)->vrf_table)
			return rule->iif;
	}
	return vrf ? vrf->name : "";
}

static bool meets(const struct ip_rule *rule, const struct ip_flow *flow, const struct link *vrf,
		  const char *iif)
{
	bool met = ip_rule_fits(rule, iif, vrf, &flow->destination) &&
		   (!rule->from.len || prefix_contains(&rule->from, &flow->source));

	return met != rule->inverted;
}

/* The result has no node if the table has no route, or has a `throw` route. */
static struct fib_result look_in(uint32_t table, const struct ip_flow *flow)
{
	struct fib_result result = fib_lookup(table, &flow->destination, flow->steering);

	for (int leaks = 0; leaks < MAX_LEAKS && result.node; leaks++) {
		table = condition_leak_table(result.node);
		if (!table)
			break;
		fwd_release(result.node);
		result = fib_lookup(table, &flow->destination, flow->steering);
	}
	if (result.node && result.node->ref == make_ref(REF_DROP, REASON_NO_ROUTE))
		g_clear_pointer(&result.node, fwd_release);
	return result;
}

/* The host's addresses, and srbpf's own SIDs and steering routes, come before any ip rule. */
static bool precedes_rules(const struct fib_result *result)
{
	if (result->object)
		return result->object->kind != KIND_LOCATOR && !object_is_in_kernel(result->object);
	return result->node && ref_kind(result->node->ref) == REF_LOCAL;
}

static struct fib_result walk(const GPtrArray *rules, const struct ip_flow *flow)
{
	const struct link *vrf = vrf_of(flow->table);
	const char *iif = came_by(rules, flow, vrf);

	for (unsigned int i = 0; i < rules->len;) {
		const struct ip_rule *rule = rules->pdata[i];
		uint32_t table = ip_rule_table(rule, vrf);
		bool met = meets(rule, flow, vrf, iif);
		struct fib_result result = {};

		if (met && ip_rule_refusal(rule))
			return (struct fib_result){ .node = fwd_drop(ip_rule_refusal(rule)) };
		if (met && rule->action == FR_ACT_TO_TBL)
			result = look_in(table, flow);
		if (result.node || (met && vrf && table == flow->table && !flow->is_outer))
			return result;
		i = met ? ip_rule_successor(rules, i) : i + 1;
	}
	return (struct fib_result){};
}

struct fib_result ip_flow_lookup(const struct ip_flow *flow)
{
	g_autoptr(GPtrArray) rules = ip_rules_of(flow->destination.family);
	struct fib_result result = look_in(flow->table, flow);

	if (precedes_rules(&result) || !rules->len ||
	    !(flow->is_outer || ip_rules_cover(flow->table, flow->destination.family)))
		return result;
	fwd_release(result.node);
	return walk(rules, flow);
}
