// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/rule.h"

#include "dataplane/fib/condition.h"
#include "dataplane/fib/egress.h"
#include "dataplane/fib/feature.h"
#include "dataplane/fib/match.h"
#include "dataplane/sr/steering.h"
#include "model/kind.h"
#include "model/policy.h"

struct rule_state {
	struct match match;
	struct rule_entry entry; /* with no `next` while it matches nothing */
};

static uint32_t first;
static bool changed;

struct rule_end rule_end_of(const struct prefix *prefix, struct port_range ports)
{
	return (struct rule_end){ masked_addr_of(prefix), ports.from, ports.to, 0 };
}

static uint32_t port_named(struct match *match, const char *name)
{
	const struct link *link = mirror_link_named(name);
	const struct egress *egress = link ? egress_find(link->ifindex) : NULL;

	installer_follow(TOPIC_LINKS);
	if (!egress || egress->port == NO_PORT)
		fwd_obstructed(&match->obstacle, "srbpf is not on %s", name);
	return egress ? egress->port : NO_PORT;
}

static void install(struct object *object)
{
	const struct rule *rule = (const struct rule *)object;
	struct rule_state *state = match_begin(object, sizeof(*state));
	int family = rule->from.addr.family ?: rule->to.addr.family;
	struct match *match = &state->match;
	bool matches;

	state->entry = (struct rule_entry){
		.port = rule->iif[0] ? port_named(match, rule->iif) : NO_PORT,
		.table = table_is_given(&rule->table) || !rule->iif[0] ?
				 match_table(match, &rule->table) :
				 0,
		.type = family ? htons(family == AF_INET ? ETHERTYPE_IP4 : ETHERTYPE_IP6) : 0,
		.protocol = rule->protocol,
		.dscp = rule->dscp,
		.ends = { rule_end_of(&rule->from, rule->sport),
			  rule_end_of(&rule->to, rule->dport) },
	};
	matches = !match->obstacle;
	match_set_node(match, steering_node(match, &rule->target, NULL));
	state->entry.next = matches ? match->node->ref : 0;
	changed = true;
}

static void uninstall(struct object *object)
{
	match_uninstall(object);
	changed = true;
}

/* Writes the chain afresh if a rule has changed. Returns its first entry, or 0. */
static uint32_t link_rules(void)
{
	g_autoptr(GPtrArray) rules = changed ? model_sorted(installed_model(), KIND_RULE) : NULL;

	if (!changed)
		return first;
	changed = false;
	for (; first; first = ((struct rule_entry *)pool_at(POOL_RULES, first))->sibling)
		pool_retire(POOL_RULES, first);
	for (unsigned int i = rules->len; i-- > 0;) {
		struct rule_state *state = ((struct object *)rules->pdata[i])->installed;

		if (!state->entry.next)
			continue;
		state->entry.sibling = first;
		first = pool_take(POOL_RULES);
		*(struct rule_entry *)pool_at(POOL_RULES, first) = state->entry;
	}
	return first;
}

const struct installer rule_installer = {
	.install = install,
	.uninstall = uninstall,
	.inactive = match_inactive,
	.counted = true,
};

static void compile(void)
{
	link_rules();
}

static uint32_t modes(void)
{
	return link_rules() ? NODE_RULES : 0;
}

static void publish(struct settings *settings)
{
	PUBLISH(settings->first_rule, link_rules());
}

const struct feature rule_feature = {
	.compile = compile,
	.modes = modes,
	.publish = publish,
};
