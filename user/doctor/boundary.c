// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Ways into the domain that the filter of docs/security.md does not see. */
#include "base/collections.h"
#include "base/host.h"
#include "dataplane/fib/egress.h"
#include "dataplane/fib/table.h"
#include "dataplane/port/port.h"
#include "dataplane/port/stacked.h"
#include "doctor/checks.h"
#include "kernel/framing.h"
#include "model/security.h"
#include "model/sid.h"

static void check_block(json_t *findings)
{
	g_autoptr(GPtrArray) locators = model_sorted(installed_model(), KIND_LOCATOR);
	const struct locator *locator = locators->len ? locators->pdata[0] : NULL;
	struct prefix block;
	json_t *finding;

	if (!boundary_is_open(installed_model()))
		return;
	finding =
		finding_add(findings, SEVERITY_WARNING, "boundary",
			    "there is no domain block, so edge ports can reach other nodes' SIDs");
	if (locator) {
		block = prefix_of(&locator->prefix.addr, locator_block_bits(locator));
		finding_mend(finding, "srbpf domain add block %s", prefix_text(&block).s);
	} else {
		finding_mend(finding, "srbpf domain add block PREFIX");
	}
	finding_remark(finding,
		       "the block must cover every node's SIDs, and no customer's address");
}

/* The kernel heeds the lower of the link's setting and that of "all". */
static void check_seg6(json_t *findings, const char *name)
{
	bool open = host_sysctl("net/ipv6/conf/all/seg6_enabled") > 0;

	if (host_sysctl("net/ipv6/conf/%s/seg6_enabled", name) <= 0)
		return;
	mend_link(
		finding_add(findings, open ? SEVERITY_WARNING : SEVERITY_NOTE, "boundary",
			    "%s: the kernel %s an SRH sent to this host from outside the domain%s",
			    name, open ? "follows" : "would follow",
			    open ? "" : ", were seg6_enabled on for all"),
		"sysctl -w net/ipv6/conf/%s/seg6_enabled=0", name);
}

/*
 * If an edge link is numbered from the domain's prefixes, its neighbours look like the domain's
 * nodes.
 */
static void check_numbering(json_t *findings, const struct link *link)
{
	hash_for_each(struct domain, domain, model_objects(installed_model(), KIND_DOMAIN))
		array_for_each(struct prefix, own, link->addresses) {
			json_t *finding;

			if (!domain->prefix.len || prefix_is_host(own) ||
			    addr_is_link_local(&own->addr) || !prefix_covers(&domain->prefix, own))
				continue;
			finding = finding_add(findings, SEVERITY_WARNING, "boundary",
					      "%s: its link is numbered from the domain's %s, so "
					      "what its neighbours send is dropped",
					      link->name, prefix_text(&domain->prefix).s);
			mend_by_change(finding, (struct change){ .old = &domain->object });
			finding_remark(finding, "and add prefixes that leave the link out");
		}
}

/*
 * A port serves all the frames of a macvlan on it, but not those of a bridge, which may have other
 * members.
 */
static bool is_served_below(const struct link *link)
{
	return stacked_is_virtual_mac(link) && table_port_below(link->ifindex) != NO_PORT &&
	       port_on(link->lower);
}

/* Nothing arrives on a dummy, such as the sr0 on which FRR hangs its SIDs. */
static bool leads_outside(const struct link *link)
{
	return link->up && !(link->flags & IFF_LOOPBACK) && !g_str_equal(link->kind, "dummy");
}

/* Whether the kernel routes what arrives on a link into the main table, and srbpf never sees it. */
static bool is_unguarded(const struct link *link)
{
	const struct link *parent = egress_parent(link);

	return leads_outside(link) && framing_of(link) != FRAMING_FOREIGN && !link->master &&
	       !link->vrf_table && link->addresses->len && !port_on(link->ifindex) &&
	       !is_served_below(link) &&
	       !(parent && port_on(parent->ifindex) &&
		 port_on(parent->ifindex)->interface->role == ROLE_EDGE) &&
	       mirror_ingress_table(link, AF_INET6) == TABLE_MAIN &&
	       host_sysctl("net/ipv6/conf/%s/disable_ipv6", link->name) == 0;
}

static void report_unguarded(json_t *findings, const struct link *link)
{
	uint32_t table = table_of_link(link->ifindex);
	json_t *finding = finding_add(
		findings, SEVERITY_WARNING, "boundary",
		"%s: the kernel forwards IPv6 from it into the domain, and srbpf is not on it",
		link->name);

	if (table == TABLE_MAIN)
		mend_link(finding, "srbpf interface add %s role edge", link->name);
	else
		mend_link(finding, "srbpf interface add %s role edge table %u", link->name, table);
}

void check_boundary(json_t *findings)
{
	bool has_boundary = g_hash_table_size(model_objects(installed_model(), KIND_DOMAIN));

	check_block(findings);
	check_answers(findings);
	hash_for_each(struct port, port, ports_all()) {
		if (port->interface->role != ROLE_EDGE || !port->ifindex)
			continue;
		has_boundary = true;
		check_seg6(findings, port->interface->name);
		check_numbering(findings, mirror_link(port->ifindex));
	}
	if (!has_boundary || host_sysctl("net/ipv6/conf/all/forwarding") <= 0)
		return;
	hash_for_each(struct link, link, mirror_links())
		if (is_unguarded(link))
			report_unguarded(findings, link);
}
