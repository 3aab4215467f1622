// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/ip_rules.h"

#include "base/collections.h"

GPtrArray *ip_rules_of(int family)
{
	GPtrArray *rules = g_ptr_array_new();

	array_for_each(struct ip_rule, rule, mirror_rules())
		if (rule->family == family)
			g_ptr_array_add(rules, rule);
	return rules;
}

bool ip_rule_fits(const struct ip_rule *rule, const char *iif, const struct link *vrf,
		  const struct addr *to)
{
	return !rule->own_only && (!rule->opaque || rule->unmarked_meets) &&
	       (!rule->l3mdev || vrf) && (!rule->iif[0] || g_str_equal(rule->iif, iif)) &&
	       prefix_contains(&rule->to, to);
}

uint32_t ip_rule_table(const struct ip_rule *rule, const struct link *vrf)
{
	return rule->l3mdev && vrf ? vrf->vrf_table : rule->table;
}

enum reason ip_rule_refusal(const struct ip_rule *rule)
{
	switch (rule->action) {
	case FR_ACT_TO_TBL:
	case FR_ACT_GOTO:
	case FR_ACT_NOP:
		return REASON_NONE;
	case FR_ACT_UNREACHABLE: /* unlike an unreachable route, it is answered as a miss is */
		return REASON_NO_ROUTE;
	case FR_ACT_PROHIBIT:
		return REASON_PROHIBITED;
	default:
		return REASON_BLACKHOLE;
	}
}

/* The kernel skips a goto whose target is missing. */
unsigned int ip_rule_successor(const GPtrArray *rules, unsigned int index)
{
	const struct ip_rule *rule = rules->pdata[index];

	for (unsigned int i = index + 1; rule->action == FR_ACT_GOTO && i < rules->len; i++)
		if (((const struct ip_rule *)rules->pdata[i])->priority == rule->target)
			return i;
	return index + 1;
}
