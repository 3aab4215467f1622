// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * rp_filter. The packets that srbpf forwards skip it, but it may drop those that are for the host.
 */
#include <errno.h>

#include "base/collections.h"
#include "dataplane/fib/table.h"
#include "doctor/carried.h"
#include "doctor/checks.h"
#include "kernel/own_route.h"
#include "kernel/source_check.h"

struct inquiry {
	json_t *findings;
	struct mnl_socket *socket;
	GHashTable *blamed; /* a set of links */
};

/* A loose filter passes every source that has a route. */
static void check_skipped(const struct inquiry *inquiry, const struct port *port)
{
	const struct link *link = mirror_link(port->ifindex);
	struct route_key everything = { .table = port_table(port), .prefix.addr.family = AF_INET };
	const struct object *steering =
		carried_in(carried_now(), port_table(port), AF_INET)->steering;
	bool forwards = report_port(port->interface).forwards;
	enum rp_filter filter = rp_filter_of(link);

	if ((!steering && !forwards) || !link_is_numbered(link, AF_INET) || !filter ||
	    (filter == RP_FILTER_LOOSE && mirror_route(&everything)))
		return;
	finding_add(inquiry->findings, SEVERITY_NOTE, "rp_filter",
		    "%s: its rp_filter does not check the sources of what srbpf %s", link->name,
		    forwards ? "forwards" : "steers");
}

/* A loose filter still needs a route to the source, and an address on the link. */
static void report_loss(const struct inquiry *inquiry, const struct link *link,
			const struct prefix *remote, const struct addr *own)
{
	struct addr sender = host_in(remote);
	bool loose_would_do = rp_filter_of(link) == RP_FILTER_STRICT &&
			      link_is_numbered(link, AF_INET) &&
			      own_route_link(inquiry->socket, own, &sender) > 0;
	json_t *finding = finding_add(
		inquiry->findings, SEVERITY_WARNING, "rp_filter",
		"%s: its rp_filter drops what srbpf decapsulates for this host, from %s to %s",
		link->name, prefix_text(remote).s, addr_text(own).s);

	g_hash_table_add(inquiry->blamed, (void *)link);
	if (loose_would_do) {
		mend_link(finding, "sysctl -w net/ipv4/conf/%s/rp_filter=2", link->name);
		return;
	}
	mend_link(finding, "sysctl -w net/ipv4/conf/all/rp_filter=0 net/ipv4/conf/%s/rp_filter=0",
		  link->name);
	finding_remark(finding, "first set it on each other link that should keep it");
}

/* Assumes that every steered prefix sends its answers back through the tunnel. */
static void check_arrival(const struct inquiry *inquiry, const struct link *link,
			  const struct table_use *use, const struct addr *own)
{
	if (g_hash_table_contains(inquiry->blamed, link) || !rp_filter_of(link))
		return;
	array_for_each(struct prefix, remote, use->remote) {
		struct addr sender = host_in(remote);

		if (!kernel_accepts(inquiry->socket, link, &sender, own)) {
			report_loss(inquiry, link, remote, own);
			return;
		}
	}
}

/*
 * As in deliver(), a packet arrives on the core port or, if it has changed tables, on the device
 * that has the address.
 */
static void check_address(const struct inquiry *inquiry, const struct link *owner,
			  const struct addr *own, GHashTable *tried)
{
	uint32_t table = table_of_link(owner->ifindex);
	const struct table_use *use = carried_in(carried_now(), table, AF_INET);
	bool first, anew = false;

	if (!use->decapsulating)
		return;
	first = g_hash_table_add(tried, GUINT_TO_POINTER(table));
	hash_for_each(struct port, port, ports_all()) {
		if (port->interface->role != ROLE_CORE || !port_routes(port))
			continue;
		anew |= port_table(port) != table;
		if (port_table(port) == table && first)
			check_arrival(inquiry, mirror_link(port->ifindex), use, own);
	}
	if (anew)
		check_arrival(inquiry, owner, use, own);
}

static void check_deliveries(const struct inquiry *inquiry)
{
	g_autoptr(GHashTable) tried = g_hash_table_new(NULL, NULL);

	hash_for_each(struct link, link, mirror_links())
		array_for_each(struct prefix, own, link->addresses)
			if (link->up && own->addr.family == AF_INET && addr_is_unicast(&own->addr))
				check_address(inquiry, link, &own->addr, tried);
}

void check_reverse_paths(json_t *findings)
{
	g_autoptr(GHashTable) blamed = g_hash_table_new(NULL, NULL);
	struct inquiry inquiry = { findings, netlink_open(NETLINK_ROUTE), .blamed = blamed };

	if (!inquiry.socket) {
		finding_add(findings, SEVERITY_WARNING, "rp_filter",
			    "cannot ask the kernel for its routes: %s", g_strerror(errno));
		return;
	}
	check_deliveries(&inquiry);
	hash_for_each(struct port, port, ports_all())
		if (port_routes(port))
			check_skipped(&inquiry, port);
	netlink_close(inquiry.socket);
}
