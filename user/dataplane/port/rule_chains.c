// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/rule_chains.h"

#include "base/collections.h"
#include "dataplane/fib/condition.h"
#include "dataplane/fib/feature.h"
#include "dataplane/fib/installer.h"
#include "dataplane/fib/ip_rules.h"
#include "dataplane/fib/kernel_route.h"
#include "dataplane/fib/table.h"
#include "dataplane/fib/table_nodes.h"
#include "dataplane/port/port.h"

enum {
	LOOPBACK_IFINDEX = 1 /* in every namespace */
};

/* The packets that arrive in one table, for which a chain is compiled. */
struct arrivals {
	uint32_t table;
	const struct link *vrf;
	GPtrArray *ports; /* the ports whose packets the kernel also routes in this table */
	bool has_isolated;
	bool by_loopback; /* they count as coming from the loopback, and from no port */
	bool to_host;	  /* only those for an address of the host */
};

static struct {
	GArray *vacant, *filled; /* the tables that the rules name, by whether they have routes */
	bool overflow[2];
	bool valid;
} compiled;

static size_t kernel_labels;

/*
 * In a VRF, IPv6 comes to the rules by the VRF's device, and IPv4 by its port. Whether IPv4 meets
 * the VRF's name too is left for the kernel to say, unless the rule leads to the VRF's table
 * anyway.
 */
static bool names_vrf_for_ip4(const struct ip_rule *rule)
{
	const struct link *vrf = rule->iif[0] ? mirror_link_named(rule->iif) : NULL;

	return rule->family == AF_INET && vrf && vrf->vrf_table &&
	       (rule->inverted || rule->table != vrf->vrf_table);
}

bool ip_rule_needs_kernel(const struct ip_rule *rule)
{
	return (rule->opaque || rule->suppresses || names_vrf_for_ip4(rule)) &&
	       (rule->inverted || !rule->own_only || (rule->by_loopback && kernel_labels));
}

/* An empty table, as `default` mostly is, is left out of the chain until it has a route. */
static bool has_routes(uint32_t table)
{
	bool filled = fib_has_table(table);

	g_array_append_val(filled ? compiled.filled : compiled.vacant, table);
	return filled;
}

/* `hit` for packets from the ports that `chosen` picks, and `miss` for the others. */
static struct fwd_node *by_port(const struct arrivals *arrivals,
				bool (*chosen)(const struct port *port, const void *context),
				const void *context, struct fwd_node *hit, struct fwd_node *miss)
{
	struct fwd_node *node = miss;
	unsigned int count = 0;

	for (unsigned int i = 0; i < arrivals->ports->len; i++) {
		const struct port *port = arrivals->ports->pdata[i];

		if (chosen(port, context)) {
			node = condition_node(IF_PORT, port->slot, fwd_hold(hit), node);
			count++;
		}
	}
	/* Only the main table has packets that came in by none of them. */
	if (count && count == arrivals->ports->len && arrivals->table != TABLE_MAIN) {
		fwd_release(node);
		return hit;
	}
	fwd_release(hit);
	return node;
}

static bool serves_vpn(const struct port *port, const void *unused G_GNUC_UNUSED)
{
	return port->interface->role == ROLE_EDGE || table_is_given(&port->interface->table);
}

/*
 * srbpf's copy of a table has the host's addresses too, which Linux keeps in `local` unless the
 * table is a VRF's. They hide what else the table has for them, so only the kernel can tell.
 */
static struct fwd_node *find_host_then(const struct arrivals *arrivals, uint32_t table,
				       struct fwd_node *next)
{
	uint32_t home = arrivals->vrf ? arrivals->table : RT_TABLE_LOCAL;

	if (table == home || table == arrivals->table) {
		fwd_release(next);
		return table == home ? condition_routed(arrivals->table, NULL) : kernel_only_node();
	}
	return table && table != RT_TABLE_LOCAL && has_routes(table) ?
		       condition_routed(table, next) :
		       next;
}

/*
 * Looks the packet up in `table`, and goes on to `next` after a miss. But a miss in a VPN's own
 * table is final.
 */
static struct fwd_node *look_up_then(const struct arrivals *arrivals, uint32_t table,
				     struct fwd_node *next)
{
	if (arrivals->to_host)
		return find_host_then(arrivals, table, next);
	if (table == arrivals->table && arrivals->vrf) {
		fwd_release(next);
		return condition_routed(table, NULL);
	}
	/* The main table has the host's addresses itself, and a VPN has only its own. */
	if (table == RT_TABLE_LOCAL && arrivals->table != TABLE_MAIN && !arrivals->vrf)
		return by_port(arrivals, serves_vpn, NULL, fwd_hold(next), condition_local(next));
	if (table == arrivals->table && table != TABLE_MAIN)
		next = by_port(arrivals, serves_vpn, NULL, fwd_drop(REASON_NO_ROUTE), next);
	if (table == arrivals->table || (table && table != RT_TABLE_LOCAL && has_routes(table)))
		return condition_routed(table, next);
	return next;
}

/*
 * Leaves to the kernel a packet that is still as it came. One that srbpf has changed goes to
 * `node`: it has passed no netfilter, and so has no mark.
 */
static struct fwd_node *unless_untouched(struct fwd_node *node)
{
	return condition_node(IF_UNTOUCHED, 0, kernel_only_node(), node);
}

/* Whether this name is the port's, or that of the uppermost device above it short of a VRF. */
static bool is_member(const struct port *port, const void *name)
{
	return g_str_equal(mirror_uppermost_link(mirror_link(port->ifindex))->name, name);
}

static struct fwd_node *by_iif(const struct arrivals *arrivals, const struct ip_rule *rule,
			       struct fwd_node *hit, struct fwd_node *miss)
{
	bool is_vrf = arrivals->vrf && g_str_equal(rule->iif, arrivals->vrf->name);

	if (arrivals->by_loopback ? rule->by_loopback : is_vrf) {
		fwd_release(miss);
		return is_vrf && names_vrf_for_ip4(rule) ? unless_untouched(hit) : hit;
	}
	if (!arrivals->vrf)
		return by_port(arrivals, is_member, rule->iif, hit, miss);
	if (rule->family == AF_INET)
		return condition_node(IF_UNTOUCHED, 0,
				      by_port(arrivals, is_member, rule->iif, hit, fwd_hold(miss)),
				      miss);
	fwd_release(hit);
	return miss;
}

/* `hit` for the packets that meet those of a rule's conditions that srbpf can test. */
static struct fwd_node *by_conditions(const struct arrivals *arrivals, const struct ip_rule *rule,
				      struct fwd_node *hit, struct fwd_node *miss)
{
	if ((rule->own_only && !rule->by_loopback) || (rule->l3mdev && !arrivals->vrf)) {
		fwd_release(hit);
		return miss;
	}
	if (rule->iif[0])
		hit = by_iif(arrivals, rule, hit, fwd_hold(miss));
	return condition_addresses(&rule->from, &rule->to, hit, miss);
}

/* `from` has, for each of the later rules, the node at which the chain goes on from there. */
static struct fwd_node *compile_rule(const struct arrivals *arrivals, const GPtrArray *rules,
				     unsigned int index, struct fwd_node *const *from)
{
	const struct ip_rule *rule = rules->pdata[index];
	struct fwd_node *next = fwd_hold(from[index + 1]), *action, *met, *unmet;

	if (ip_rule_refusal(rule))
		action = fwd_drop(ip_rule_refusal(rule));
	else if (rule->action == FR_ACT_TO_TBL)
		action = look_up_then(arrivals, ip_rule_table(rule, arrivals->vrf), fwd_hold(next));
	else
		action = fwd_hold(from[ip_rule_successor(rules, index)]);
	if (rule->suppresses && action != next)
		action = unless_untouched(action);
	met = rule->inverted ? next : action;
	unmet = rule->inverted ? action : next;
	if (rule->opaque && met != unmet) {
		struct fwd_node *unmarked = fwd_hold(rule->unmarked_meets ? met : unmet);

		fwd_release(met);
		met = unless_untouched(unmarked);
	}
	return by_conditions(arrivals, rule, met, unmet);
}

static struct fwd_node *compile_chain(const struct arrivals *arrivals, const GPtrArray *rules,
				      bool *overflow)
{
	g_autofree struct fwd_node **from = g_new(struct fwd_node *, rules->len + 1);
	unsigned int effective = 0;

	from[rules->len] = fwd_drop(REASON_NO_ROUTE);
	for (unsigned int i = rules->len; i-- > 0;) {
		from[i] = compile_rule(arrivals, rules, i, from);
		effective += from[i] != from[i + 1];
	}
	for (unsigned int i = 1; i <= rules->len; i++)
		fwd_release(from[i]);
	if (effective <= MAX_FOLLOWED_RULES)
		return from[0];
	*overflow = true;
	fwd_release(from[0]);
	return unless_untouched(condition_routed(arrivals->table, NULL));
}

/* To Linux's rules, what was under a label comes from the loopback, even in a VRF. */
static struct fwd_node *unless_popped(const struct arrivals *arrivals, struct fwd_node *chain,
				      const GPtrArray *rules, bool *overflow)
{
	g_autoptr(GPtrArray) none = g_ptr_array_new();
	struct arrivals popped = {
		.table = arrivals->table,
		.vrf = arrivals->vrf,
		.ports = none,
		.by_loopback = true,
		.to_host = arrivals->to_host,
	};

	return condition_node(IF_POPPED, 0, compile_chain(&popped, rules, overflow), chain);
}

/*
 * The rules do not apply to an isolated port, nor to what a SID puts in a table that is not a
 * VRF's. Returns NULL if the chain would only look in the table itself.
 */
static struct fwd_node *chain_for(const struct arrivals *arrivals, int family)
{
	g_autoptr(GPtrArray) rules = ip_rules_of(family);
	bool *overflow = &compiled.overflow[family == AF_INET];
	struct fwd_node *chain;

	if (!rules->len)
		return NULL;
	chain = compile_chain(arrivals, rules, overflow);
	if (kernel_labels && (arrivals->table == TABLE_MAIN || arrivals->vrf))
		chain = unless_popped(arrivals, chain, rules, overflow);
	if (arrivals->has_isolated)
		chain = condition_node(IF_ISOLATED, 0, condition_routed(arrivals->table, NULL),
				       chain);
	if (!arrivals->vrf && arrivals->table != TABLE_MAIN)
		chain = condition_node(IF_OTHER_TABLE, 0, condition_routed(arrivals->table, NULL),
				       chain);
	if (condition_leak_table(chain) == arrivals->table)
		g_clear_pointer(&chain, fwd_release);
	return chain;
}

static void arrivals_free(void *arrivals)
{
	g_ptr_array_unref(((struct arrivals *)arrivals)->ports);
	g_free(arrivals);
}

static struct arrivals *arrivals_in(GHashTable *tables, uint32_t table)
{
	struct arrivals *arrivals = g_hash_table_lookup(tables, GUINT_TO_POINTER(table));

	if (!arrivals) {
		arrivals = g_new0(struct arrivals, 1);
		arrivals->table = table;
		arrivals->ports = g_ptr_array_new();
		g_hash_table_insert(tables, GUINT_TO_POINTER(table), arrivals);
	}
	return arrivals;
}

static GHashTable *find_arrivals(void)
{
	GHashTable *tables = g_hash_table_new_full(NULL, NULL, NULL, arrivals_free);

	arrivals_in(tables, TABLE_MAIN);
	hash_for_each(struct link, link, mirror_links())
		if (link->vrf_table)
			arrivals_in(tables, link->vrf_table)->vrf = link;
	hash_for_each(struct port, port, ports_all()) {
		if (!mirror_link(port->ifindex))
			continue;
		if (port_has_flags(port, PORT_ISOLATED))
			arrivals_in(tables, port_table(port))->has_isolated = true;
		else
			g_ptr_array_add(arrivals_in(tables, port_table(port))->ports, port);
	}
	return tables;
}

/* The device by which the kernel is given the table's packets. */
static void put_device(GHashTable *nodes, uint32_t table, int ifindex)
{
	table_nodes_put(nodes, table, TABLE_VRF, kernel_local_node(ifindex));
	if (kernel_labels)
		table_nodes_put(nodes, table, TABLE_POPPED, kernel_local_node(ifindex));
}

static GHashTable *compile_all(void)
{
	GHashTable *nodes = table_nodes_new();
	g_autoptr(GHashTable) tables = find_arrivals();

	put_device(nodes, TABLE_MAIN, LOOPBACK_IFINDEX);
	hash_for_each(struct arrivals, arrivals, tables) {
		if (arrivals->vrf)
			put_device(nodes, arrivals->table, arrivals->vrf->ifindex);
		if (!arrivals->vrf && !arrivals->ports->len && arrivals->table != TABLE_MAIN)
			continue;
		table_nodes_put(nodes, arrivals->table, TABLE_RULES_IP6,
				chain_for(arrivals, AF_INET6));
		table_nodes_put(nodes, arrivals->table, TABLE_RULES_IP4,
				chain_for(arrivals, AF_INET));
		arrivals->to_host = true;
		table_nodes_put(nodes, arrivals->table, TABLE_RULES_TO_HOST,
				chain_for(arrivals, AF_INET6));
	}
	return nodes;
}

static bool tables_have_changed(void)
{
	array_for_each(uint32_t, table, compiled.vacant)
		if (fib_has_table(*table))
			return true;
	array_for_each(uint32_t, table, compiled.filled)
		if (!fib_has_table(*table))
			return true;
	return false;
}

void ip_rules_invalidate(void)
{
	compiled.valid = false;
}

void ip_rules_count_label(int step)
{
	bool had_any = kernel_labels;

	kernel_labels += step;
	if (!had_any || !kernel_labels)
		ip_rules_invalidate();
}

static void forget_compiled(void)
{
	g_clear_pointer(&compiled.vacant, g_array_unref);
	g_clear_pointer(&compiled.filled, g_array_unref);
	memset(&compiled, 0, sizeof(compiled));
}

static void ip_rules_settle(void)
{
	if (compiled.valid && !tables_have_changed())
		return;
	forget_compiled();
	compiled.vacant = g_array_new(false, false, sizeof(uint32_t));
	compiled.filled = g_array_new(false, false, sizeof(uint32_t));
	compiled.valid = true;
	if (table_nodes_replace(compile_all()))
		installer_announce(TOPIC_IP_RULES);
}

static void ip_rules_stop(void)
{
	forget_compiled();
	table_nodes_stop();
}

bool ip_rules_overflow(int family)
{
	return compiled.overflow[family == AF_INET];
}

static uint32_t modes(void)
{
	return ip_rules_are_in_use() ? NODE_IP_RULES : 0;
}

const struct feature ip_rule_feature = {
	.compile = ip_rules_settle,
	.modes = modes,
	.stop = ip_rules_stop,
};
