// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the host sends to a VPN's customers, where bpf/boundary/vpn_address.h cannot keep it in the
 * VPN. */
#include <errno.h>

#include "base/collections.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/table.h"
#include "dataplane/fib/vpn_address.h"
#include "dataplane/port/port.h"
#include "doctor/carried.h"
#include "doctor/checks.h"
#include "kernel/own_route.h"

enum {
	/* Prefixes of a table and family to try, since each needs a query to the kernel. */
	SAMPLES = 32,
};

struct inquiry {
	json_t *findings;
	struct mnl_socket *socket;
	GHashTable *samples[2]; /* for IPv6 and IPv4: a table to an array of its prefixes */
};

static void sample(const struct route_key *key, ref_t ref, void *inquiry)
{
	GHashTable *tables =
		((struct inquiry *)inquiry)->samples[key->prefix.addr.family == AF_INET];
	GArray *prefixes;

	if (key->table == TABLE_MAIN || ref_kind(ref) == REF_LOCAL || ref_kind(ref) == REF_DROP ||
	    ref == make_ref(REF_KERNEL, REASON_MARTIAN))
		return;
	prefixes = g_hash_table_lookup(tables, GUINT_TO_POINTER(key->table));
	if (!prefixes) {
		prefixes = g_array_new(false, false, sizeof(struct prefix));
		g_hash_table_insert(tables, GUINT_TO_POINTER(key->table), prefixes);
	}
	if (prefixes->len < SAMPLES)
		g_array_append_val(prefixes, key->prefix);
}

static void report_route(json_t *findings, const struct link *link, const struct addr *own,
			 const struct prefix *customers, const struct link *exit)
{
	json_t *finding;

	if (exit)
		finding = finding_add(
			findings, SEVERITY_WARNING, "boundary",
			"%s: answers from %s to %s leave the VPN by %s, which is no port",
			link->name, addr_text(own).s, prefix_text(customers).s, exit->name);
	else
		finding = finding_add(findings, SEVERITY_NOTE, "boundary",
				      "%s: the kernel has no route for answers from %s to %s",
				      link->name, addr_text(own).s, prefix_text(customers).s);
	finding_mend(finding,
		     "ip -%1$d route add default via GATEWAY dev PORT table SPARE && "
		     "ip -%1$d rule add from %2$s iif lo table SPARE",
		     own->family == AF_INET ? 4 : 6, addr_text(own).s);
	finding_remark(finding,
		       "any neighbour on any port will do, and any table that is not in use");
}

/* An address gets at most one finding, and a leak takes precedence over a missing route. */
static void check_routes(const struct inquiry *inquiry, const struct link *link,
			 const struct addr *own, uint32_t table)
{
	const GArray *prefixes = g_hash_table_lookup(inquiry->samples[own->family == AF_INET],
						     GUINT_TO_POINTER(table));
	const struct prefix *unrouted = NULL;

	if (!prefixes)
		return;
	array_for_each(struct prefix, prefix, prefixes) {
		struct addr customer = host_in(prefix);
		int ifindex = own_route_link(inquiry->socket, own, &customer);
		const struct link *exit = mirror_link(ifindex);

		if (exit && !port_on(ifindex) && table_of_link(ifindex) != table) {
			report_route(inquiry->findings, link, own, prefix, exit);
			return;
		}
		unrouted = ifindex ? unrouted : prefix;
	}
	if (unrouted)
		report_route(inquiry->findings, link, own, unrouted, NULL);
}

static void check_address(const struct inquiry *inquiry, const struct link *link,
			  const struct addr *own)
{
	struct prefix host = prefix_of(own, addr_size(own) * 8);
	uint32_t table = vpn_address_table(&host);
	json_t *finding;

	if (table == TABLE_MAIN) {
		finding =
			finding_add(inquiry->findings, SEVERITY_WARNING, "boundary",
				    "%s: %s is outside the VPN too, so answers from it follow the "
				    "main table",
				    link->name, addr_text(own).s);
	} else if (table == TABLE_UNCERTAIN) {
		finding =
			finding_add(inquiry->findings, SEVERITY_NOTE, "boundary",
				    "%s: %s is in another VPN too, so answers from it are dropped",
				    link->name, addr_text(own).s);
	} else {
		check_routes(inquiry, link, own, table);
		return;
	}
	mend_link(finding, "ip link set %s master VRF", link->name);
	finding_remark(finding, "with a VRF for its table; or give it an address of its own");
}

static void check_link(const struct inquiry *inquiry, const struct link *link)
{
	if (!link->up || !link_is_in_vrfless_vpn(link) || !table_of_link(link->ifindex))
		return;
	array_for_each(struct prefix, own, link->addresses)
		if (own->addr.family == AF_INET || !addr_is_link_local(&own->addr))
			check_address(inquiry, link, &own->addr);
}

void check_answers(json_t *findings)
{
	struct inquiry inquiry = { findings, netlink_open(NETLINK_ROUTE), {} };

	if (!inquiry.socket) {
		finding_add(findings, SEVERITY_WARNING, "boundary",
			    "cannot ask the kernel for its routes: %s", g_strerror(errno));
		return;
	}
	for (size_t i = 0; i < G_N_ELEMENTS(inquiry.samples); i++)
		inquiry.samples[i] =
			g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_array_unref);
	if (vpn_addresses_count())
		fib_each(sample, &inquiry);
	hash_for_each(struct link, link, mirror_links())
		check_link(&inquiry, link);
	for (size_t i = 0; i < G_N_ELEMENTS(inquiry.samples); i++)
		g_hash_table_unref(inquiry.samples[i]);
	netlink_close(inquiry.socket);
}
