// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What srbpf takes from the kernel: neighbours, rules, and the forwarding of plain IP. */
#include "base/collections.h"
#include "base/host.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/egress.h"
#include "dataplane/port/port.h"
#include "dataplane/port/rule_chains.h"
#include "doctor/carried.h"
#include "doctor/checks.h"
#include "doctor/departures.h"

/* The gateways of other links are resolved only once a packet needs them. */
static void check_neighbor(json_t *findings, const struct fwd_node *adjacency, bool on_port)
{
	struct hop_report hop = adjacency_report(adjacency);
	bool failed = g_str_equal(hop.state, "failed");
	g_autofree char *dev = shell_word(hop.dev);
	json_t *finding;

	if (!hop.via.family || !(failed || (on_port && g_str_equal(hop.state, "unresolved"))))
		return;
	finding = finding_add(findings, SEVERITY_WARNING, "neighbors", "%s: next hop %s %s",
			      hop.dev, addr_text(&hop.via).s,
			      failed ? "does not answer" : "has not answered yet");
	finding_mend(finding, "ip neigh replace %s dev %s lladdr MAC", addr_text(&hop.via).s, dev);
	finding_remark(finding, "if it is there but silent; or else mend it, or the route");
}

void check_neighbors(json_t *findings)
{
	hash_for_each(struct egress, egress, egress_all())
		for (const GList *item = egress->adjacencies.head; item; item = item->next)
			check_neighbor(findings, item->data, egress->port != NO_PORT);
}

static void report_rule(json_t *findings, const struct ip_rule *rule)
{
	int version = rule->family == AF_INET ? 4 : 6;
	json_t *finding =
		finding_add(findings, SEVERITY_WARNING, "rules",
			    "IPv%d rule %u asks what only the kernel can test: packets that may "
			    "meet it are left to the kernel, unless srbpf has changed them",
			    version, rule->priority);

	finding_mend(finding,
		     rule->table ? "ip -%d rule del priority %u table %u" :
				   "ip -%d rule del priority %u",
		     version, rule->priority, rule->table);
	finding_remark(finding,
		       "or narrow it by 'from', 'to' or 'iif'; 'srbpf rule add' steers by flow");
}

void check_rules(json_t *findings)
{
	array_for_each(struct ip_rule, rule, mirror_rules())
		if (ip_rule_needs_kernel(rule))
			report_rule(findings, rule);
	check_vpn_rules(findings);
	for (int version = 4; version <= 6; version += 2)
		if (ip_rules_overflow(version == 4 ? AF_INET : AF_INET6))
			finding_add(
				findings, SEVERITY_WARNING, "rules",
				"more than %d IPv%d rules apply to one table: its packets are left to the "
				"kernel, and those that srbpf has changed meet no rule",
				MAX_FOLLOWED_RULES, version);
}

/* A host with one port forwards nothing, and is right to have this off. */
static void check_left_to_kernel(json_t *findings)
{
	const char *left_ip6 = NULL;

	if (g_hash_table_size(ports_all()) < 2)
		return;
	hash_for_each(struct port, port, ports_all()) {
		const struct link *link = mirror_link(port->ifindex);

		if (!link || report_port(port->interface).forwards)
			continue;
		if (port->interface->role == ROLE_CORE)
			left_ip6 = link->name;
		if (link_is_numbered(link, AF_INET) &&
		    host_sysctl("net/ipv4/conf/%s/forwarding", link->name) == 0)
			mend_link(finding_add(findings, SEVERITY_NOTE, "forwarding",
					      "%s: plain IPv4 is left to the kernel, which does "
					      "not forward it",
					      link->name),
				  "sysctl -w net/ipv4/conf/%s/forwarding=1", link->name);
	}
	if (left_ip6 && host_sysctl("net/ipv6/conf/all/forwarding") == 0)
		finding_mend(finding_add(findings, SEVERITY_WARNING, "forwarding",
					 "%s: packets for other nodes' SIDs are left to the "
					 "kernel, which does not forward IPv6",
					 left_ip6),
			     "sysctl -w net/ipv6/conf/all/forwarding=1");
}

void check_forwarding(json_t *findings)
{
	check_left_to_kernel(findings);
	check_sysctls(findings);
	check_departures(findings);
}
