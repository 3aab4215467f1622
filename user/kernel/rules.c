// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/rules.h"

#include <errno.h>

#include "kernel/arrays.h"
#include "kernel/attrs.h"
#include "kernel/parts.h"

enum {
	MAX_NESTING = 8, /* of devices, as in the kernel */
};

static GArray *rules;
static bool outdated;

void rules_start(void)
{
	rules = g_array_new(false, false, sizeof(struct ip_rule));
}

void rules_stop(void)
{
	g_clear_pointer(&rules, g_array_unref);
}

void rules_invalidate(void)
{
	outdated = true;
}

const GArray *mirror_rules(void)
{
	return rules;
}

/* An attribute that is not known here is taken for a condition. */
static bool has_other_condition(const struct fib_rule_hdr *header, const struct attrs *attrs)
{
	static const bool known[ATTRS_TYPES] = {
		[FRA_DST] = true,
		[FRA_SRC] = true,
		[FRA_IIFNAME] = true,
		[FRA_OIFNAME] = true,
		[FRA_GOTO] = true,
		[FRA_PRIORITY] = true,
		[FRA_FWMARK] = true,
		[FRA_FWMASK] = true,
		[FRA_FLOW] = true,
		[FRA_TABLE] = true,
		[FRA_PAD] = true,
		[FRA_L3MDEV] = true,
		[FRA_PROTOCOL] = true,
		[FRA_UID_RANGE] = true,
		[FRA_SUPPRESS_IFGROUP] = true,
		[FRA_SUPPRESS_PREFIXLEN] = true,
	};

	for (int type = 0; type < ATTRS_TYPES; type++)
		if (attrs->by_type[type] && !known[type])
			return true;
	return header->tos;
}

/* A packet that has arrived has no output device yet, and counts as root's. */
static bool is_for_own_packets(struct attrs *attrs)
{
	const struct fib_rule_uid_range *users = attrs_fixed(attrs, FRA_UID_RANGE, sizeof(*users));

	return attrs->by_type[FRA_OIFNAME] || (users && users->start);
}

static bool is_set(struct attrs *attrs, int type)
{
	return attrs->by_type[type] && attrs_number(attrs, type) != UINT32_MAX;
}

static struct prefix prefix_at(struct attrs *attrs, int type, int family, unsigned int len)
{
	struct addr addr = attrs_addr(attrs, type, family);

	addr.family = family;
	return prefix_of(&addr, MIN(len, 8 * addr_size(&addr)));
}

static void collect(const struct nlmsghdr *message, void *found)
{
	struct attrs attrs;
	const struct fib_rule_hdr *header = attrs_of_message(&attrs, message, sizeof(*header));
	struct ip_rule rule = {};
	uint32_t mask;

	if (!header || (header->family != AF_INET && header->family != AF_INET6))
		return;
	rule.family = header->family;
	rule.action = header->action;
	rule.inverted = header->flags & FIB_RULE_INVERT;
	rule.priority = attrs_number(&attrs, FRA_PRIORITY);
	rule.table = attrs_number(&attrs, FRA_TABLE) ?: header->table;
	rule.target = attrs_number(&attrs, FRA_GOTO);
	rule.l3mdev = attrs_number(&attrs, FRA_L3MDEV);
	rule.from = prefix_at(&attrs, FRA_SRC, rule.family, header->src_len);
	rule.to = prefix_at(&attrs, FRA_DST, rule.family, header->dst_len);
	attrs_string(&attrs, FRA_IIFNAME, rule.iif, sizeof(rule.iif));
	rule.by_loopback = !is_for_own_packets(&attrs) && g_str_equal(rule.iif, "lo");
	rule.own_only = is_for_own_packets(&attrs) || rule.by_loopback;
	rule.suppresses =
		is_set(&attrs, FRA_SUPPRESS_PREFIXLEN) || is_set(&attrs, FRA_SUPPRESS_IFGROUP);
	mask = attrs_number(&attrs, FRA_FWMASK);
	rule.opaque = mask || has_other_condition(header, &attrs);
	rule.unmarked_meets =
		!has_other_condition(header, &attrs) && !(attrs_number(&attrs, FRA_FWMARK) & mask);
	g_array_append_val(found, rule);
}

static int dump(GArray *found)
{
	struct mnl_socket *socket = netlink_open(NETLINK_ROUTE);
	struct netlink_request request;
	int failure;

	if (!socket)
		return errno;
	netlink_begin(&request, RTM_GETRULE, NLM_F_DUMP, sizeof(struct fib_rule_hdr));
	failure = netlink_ask(socket, &request, collect, found);
	netlink_close(socket);
	/* A kernel can be built without rules. */
	return failure == EOPNOTSUPP ? 0 : failure;
}

int rules_refresh(void)
{
	g_autoptr(GArray) found = NULL;
	int failure;

	if (!outdated)
		return 0;
	found = g_array_new(false, false, sizeof(struct ip_rule));
	failure = dump(found);
	outdated = failure;
	if (!failure && !arrays_equal(found, rules)) {
		g_array_unref(rules);
		rules = g_steal_pointer(&found);
		notify_rules();
	}
	return failure;
}

const struct link *mirror_uppermost_link(const struct link *link)
{
	for (int depth = 0; depth < MAX_NESTING; depth++) {
		const struct link *master = mirror_link(link->master);

		if (!master || master->vrf_table)
			break;
		link = master;
	}
	return link;
}

/* What arrives on a member of a bond, a bridge or a VRF is routed as if it arrived on that. */
const struct link *mirror_routing_link(const struct link *link)
{
	link = mirror_uppermost_link(link);
	return mirror_link(link->master) ?: link;
}

/* Whether it sends all that arrives on a link to one table: the link's own, or the main one. */
static bool chooses_table(const struct ip_rule *rule, const struct link *link)
{
	if (rule->action != FR_ACT_TO_TBL || rule->inverted || rule->l3mdev || rule->own_only ||
	    rule->opaque || rule->suppresses || rule->from.len || rule->to.len)
		return false;
	if (!rule->iif[0])
		return rule->table == RT_TABLE_MAIN;
	return rule->table != RT_TABLE_LOCAL && g_str_equal(rule->iif, link->name);
}

uint32_t mirror_ingress_table(const struct link *link, int family)
{
	link = mirror_routing_link(link);
	if (link->vrf_table)
		return link->vrf_table;
	array_for_each(struct ip_rule, rule, rules)
		if (rule->family == family && chooses_table(rule, link))
			return rule->table;
	return RT_TABLE_MAIN;
}
