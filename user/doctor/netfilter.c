// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The host's firewall, which sees none of what srbpf forwards, and so half of some connections. */
#include "kernel/netfilter.h"

#include "base/collections.h"
#include "base/host.h"
#include "dataplane/fib/table.h"
#include "doctor/carried.h"
#include "doctor/checks.h"

static bool sees(const struct netfilter_chain *chain, int family)
{
	return family == AF_INET ? chain->ip4 : chain->ip6;
}

static const struct object *either(const struct netfilter_chain *chain,
				   const struct object *const by_family[2])
{
	return (chain->ip4 ? by_family[true] : NULL) ?: (chain->ip6 ? by_family[false] : NULL);
}

static const struct port *port_that_forwards(const struct netfilter_chain *chain)
{
	hash_for_each(struct port, port, ports_all())
		if (port_routes(port) && report_port(port->interface).forwards &&
		    (!chain->device || g_str_equal(chain->device, port->interface->name)))
			return port;
	return NULL;
}

/*
 * Traffic that the kernel used to forward passed the chain, so skipping it is a warning. What is
 * configured in srbpf never passed it, and gets a note.
 */
static void check_skipped(json_t *findings, const struct netfilter_chain *chain,
			  const struct carried *carried)
{
	const struct link *device = chain->device ? mirror_link_named(chain->device) : NULL;
	const struct object *fed = either(chain, carried->any_fed);
	const struct object *object = fed ?: either(chain, carried->any);
	const struct port *port = port_that_forwards(chain);
	bool transit = port && port->interface->transit;
	g_autofree char *culprit = NULL;
	json_t *finding;

	if (transit || (port && !object))
		object = &port->interface->object;
	if (!object || (chain->device && !(device && port_on(device->ifindex))))
		return;
	culprit = object_phrase(object);
	finding = finding_add(findings, transit || fed ? SEVERITY_WARNING : SEVERITY_NOTE,
			      "netfilter", "what srbpf forwards, as for %s, skips the %s", culprit,
			      chain->name);
	if (transit) {
		mend_transit(finding, port->interface);
	} else if (fed) {
		finding_mend(finding, "srbpf feed del kernel");
		finding_remark(finding, "if the kernel's Segment Routing must pass that chain");
	}
}

/* The kernel forwards what comes from such a link, and srbpf what goes to it. */
static bool is_seen_one_way(const struct link *link, int family, const struct carried *carried)
{
	uint32_t table = table_of_link(link->ifindex);

	if (!link->up || link->flags & IFF_LOOPBACK || link->vrf_table || port_on(link->ifindex) ||
	    table_port_below(link->ifindex) != NO_PORT || !link_is_numbered(link, family) ||
	    !link_forwards(link, family))
		return false;
	if (carried_in(carried, table, family)->decapsulating)
		return true;
	hash_for_each(struct port, port, ports_all())
		if (port_routes(port) && port->interface->transit && port_table(port) == table)
			return true;
	return false;
}

/* If conntrack has any entry, assume that a chain which the forward chain jumps to uses it. */
static const struct netfilter_chain *stateful_chain(const GArray *chains, int family)
{
	bool in_use = host_sysctl("net/netfilter/nf_conntrack_count") > 0;
	const struct netfilter_chain *found = NULL;

	array_for_each(struct netfilter_chain, chain, chains) {
		if (!sees(chain, family))
			continue;
		if (chain->tracks)
			return chain;
		if (chain->translates || (chain->filters && in_use))
			found = chain;
	}
	return found;
}

static void check_conntrack(json_t *findings, const GArray *chains, const struct carried *carried)
{
	const struct netfilter_chain *ip4 = stateful_chain(chains, AF_INET);
	const struct netfilter_chain *ip6 = stateful_chain(chains, AF_INET6);

	hash_for_each(struct link, link, mirror_links()) {
		const struct netfilter_chain *chain =
			ip4 && is_seen_one_way(link, AF_INET, carried)	? ip4 :
			ip6 && is_seen_one_way(link, AF_INET6, carried) ? ip6 :
									  NULL;
		json_t *finding;

		if (!chain)
			continue;
		finding = finding_add(findings, SEVERITY_WARNING, "netfilter",
				      "%s: conntrack sees what comes from it, but not what srbpf "
				      "forwards to it, which misleads the %s",
				      link->name, chain->name);
		mend_link(finding, "srbpf interface add %s role edge", link->name);
		finding_remark(finding, "so that steered packets skip netfilter both ways; or "
					"have the rules accept them whatever their state");
	}
}

void check_netfilter(json_t *findings)
{
	int failure;
	g_autoptr(GArray) chains = netfilter_chains(&failure);
	const struct carried *carried = carried_now();

	if (failure)
		finding_add(findings, SEVERITY_WARNING, "netfilter", "cannot read its chains: %s",
			    g_strerror(failure));
	check_conntrack(findings, chains, carried);
	array_for_each(struct netfilter_chain, chain, chains)
		check_skipped(findings, chain, carried);
	if ((carried->fed_sid || carried->fed_segments) &&
	    host_sysctl("net/netfilter/nf_hooks_lwtunnel") > 0)
		finding_add(findings, SEVERITY_NOTE, "netfilter",
			    "nf_hooks_lwtunnel is on, but the kernel feed's SIDs and routes pass "
			    "no netfilter hook");
}
