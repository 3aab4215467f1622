// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "doctor/departures.h"

#include <linux/rtnetlink.h>
#include <linux/seg6_iptunnel.h>

#include "base/collections.h"
#include "base/host.h"
#include "dataplane/fib/ip_rules.h"
#include "dataplane/fib/kernel_route.h"
#include "doctor/carried.h"
#include "doctor/checks.h"
#include "kernel/source_check.h"
#include "model/feed.h"
#include "model/kind.h"

static struct route_key frame_route;
static GHashTable *rules_met_again;

/* The rule by which the kernel looks for the host's addresses before it looks in a VPN's table. */
static const struct ip_rule *early_local_rule(int family, uint32_t table)
{
	array_for_each(struct ip_rule, rule, mirror_rules()) {
		if (rule->family != family || rule->action != FR_ACT_TO_TBL)
			continue;
		if (rule->l3mdev || rule->table == table)
			return NULL;
		if (rule->table == RT_TABLE_LOCAL)
			return rule;
	}
	return NULL;
}

/* A VPN in which srbpf routes packets that the kernel used to, or 0. */
static uint32_t inherited_vpn(const struct carried *carried, int family)
{
	bool fed = carried->any_fed[family == AF_INET];

	hash_for_each(struct port, port, ports_all())
		if (port_routes(port) && port_table(port) != TABLE_MAIN &&
		    port->interface->role == ROLE_EDGE && !port_has_flags(port, PORT_ISOLATED) &&
		    (fed || port->interface->transit))
			return port_table(port);
	hash_for_each(struct link, link, mirror_links())
		if (link->vrf_table && fed)
			return link->vrf_table;
	return 0;
}

static void check_local_rule(json_t *findings, const struct carried *carried, int family)
{
	uint32_t table = inherited_vpn(carried, family);
	const struct ip_rule *rule = table ? early_local_rule(family, table) : NULL;

	if (rule)
		finding_add(
			findings, SEVERITY_NOTE, "rules",
			"IPv%d rule %u opens the main table's addresses to every VPN, but srbpf "
			"routes packets for them by the VPN's own table, such as %u",
			family == AF_INET ? 4 : 6, rule->priority, table);
}

static bool may_meet_leaked(const struct ip_rule *rule, const struct prefix *leak)
{
	if (rule->table == RT_TABLE_LOCAL || rule->action == FR_ACT_NOP)
		return false;
	return rule->inverted ||
	       ((rule->by_loopback || !(rule->own_only || rule->iif[0])) &&
		(prefix_covers(&rule->to, leak) || prefix_covers(leak, &rule->to)));
}

static void note_leak(const struct route_key *key)
{
	const struct link *link = mirror_link(kernel_route_device(mirror_live_route(key)));

	if (!link || !link->vrf_table || link->vrf_table == key->table ||
	    mirror_live_route(key)->nexthops->foreign)
		return;
	array_for_each(struct ip_rule, rule, mirror_rules()) {
		if (rule->family != key->prefix.addr.family)
			continue;
		if (rule->l3mdev)
			return;
		if (may_meet_leaked(rule, &key->prefix))
			g_hash_table_add(rules_met_again, rule);
	}
}

/* Linux sends a leaked packet through the rules anew, as if it came from the loopback. */
static void check_leaks(json_t *findings)
{
	rules_met_again = g_hash_table_new(NULL, NULL);
	mirror_each_route(note_leak);
	array_for_each(struct ip_rule, rule, mirror_rules())
		if (g_hash_table_contains(rules_met_again, rule))
			finding_add(findings, SEVERITY_NOTE, "rules",
				    "IPv%d rule %u comes before the VRFs' own, but srbpf does not "
				    "apply it to a packet again once that is leaked to a VRF",
				    rule->family == AF_INET ? 4 : 6, rule->priority);
	g_clear_pointer(&rules_met_again, g_hash_table_unref);
}

/* An edge port is in one VPN, though the rules may give only one family a table. */
static void check_split_port(json_t *findings, const struct port *port)
{
	const struct link *link = mirror_link(port->ifindex);

	if (port_has_flags(port, PORT_ISOLATED) && !table_is_given(&port->interface->table))
		finding_add(findings, SEVERITY_NOTE, "rules",
			    "%s: the rules give its IPv4 table %u and its IPv6 table %u, but srbpf "
			    "routes both by table %u alone",
			    link->name, mirror_ingress_table(link, AF_INET),
			    mirror_ingress_table(link, AF_INET6), port_table(port));
}

static void check_explicit_null(json_t *findings, const struct port *port)
{
	const char *name = port->interface->name;

	if (port->interface->role == ROLE_CORE && port_table(port) != TABLE_MAIN &&
	    host_sysctl("net/mpls/conf/%s/input", name) > 0)
		finding_add(
			findings, SEVERITY_NOTE, "forwarding",
			"%s: what is under an explicit null stays in table %u, where the kernel "
			"would route it by the main table",
			name, port_table(port));
}

static void check_ip6_mtu(json_t *findings, const struct link *link)
{
	int mtu = host_sysctl("net/ipv6/conf/%s/mtu", link->name);

	if (mtu > 0 && (unsigned int)mtu < link->mtu)
		mend_link(finding_add(findings, SEVERITY_WARNING, "forwarding",
				      "%s: its IPv6 mtu is %d, but srbpf sends up to the link's %u",
				      link->name, mtu, link->mtu),
			  "ip link set %s mtu %d", link->name, mtu);
}

static void note_frame_route(const struct route_key *key)
{
	for (const struct kernel_route *route = mirror_route(key); route; route = route->next)
		array_for_each(struct kernel_hop, hop, route->nexthops->hops)
			if (hop->tunnel.type == LWTUNNEL_ENCAP_SEG6 &&
			    (hop->tunnel.action == SEG6_IPTUN_MODE_L2ENCAP ||
			     hop->tunnel.action == SEG6_IPTUN_MODE_L2ENCAP_RED))
				frame_route = *key;
}

static void check_frame_routes(json_t *findings)
{
	frame_route.table = 0;
	mirror_each_route(note_frame_route);
	if (frame_route.table)
		finding_add(
			findings, SEVERITY_NOTE, "forwarding",
			"a packet that a SID or a label hands to an l2encap route, such as %s in "
			"table %u, has this host's MAC addresses in place of its own",
			prefix_text(&frame_route.prefix).s, frame_route.table);
}

void check_vpn_rules(json_t *findings)
{
	const struct carried *carried = carried_now();

	check_local_rule(findings, carried, AF_INET);
	check_local_rule(findings, carried, AF_INET6);
	check_leaks(findings);
	hash_for_each(struct port, port, ports_all())
		if (port_routes(port))
			check_split_port(findings, port);
}

/* Linux's own SID has the packet arrive on the VRF's device, and meet its filter. */
static void check_vrf_filter(json_t *findings, const struct carried *carried,
			     const struct link *vrf)
{
	const struct object *decapsulating =
		carried_in(carried, vrf->vrf_table, AF_INET)->decapsulating;

	if (decapsulating && object_is_in_kernel(decapsulating) && rp_filter_of(vrf))
		finding_add(
			findings, SEVERITY_NOTE, "forwarding",
			"%s: its rp_filter does not check the sources of what srbpf decapsulates",
			vrf->name);
}

void check_departures(json_t *findings)
{
	const struct carried *carried = carried_now();

	hash_for_each(struct port, port, ports_all()) {
		if (!port_routes(port))
			continue;
		check_explicit_null(findings, port);
		check_ip6_mtu(findings, mirror_link(port->ifindex));
	}
	if (carried->sid || carried->fed_label)
		check_frame_routes(findings);
	hash_for_each(struct link, link, mirror_links())
		if (link->vrf_table)
			check_vrf_filter(findings, carried, link);
}
