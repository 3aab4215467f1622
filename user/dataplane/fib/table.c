// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/table.h"

#include "dataplane/fib/egress.h"
#include "dataplane/maps/pool.h"

static GHashTable *ports_below;

uint32_t table_named(const struct table_name *name)
{
	const struct link *vrf;

	if (!name->vrf[0])
		return name->id ?: TABLE_MAIN;
	vrf = mirror_link_named(name->vrf);
	return vrf ? vrf->vrf_table : 0;
}

char *table_missing(const struct table_name *name)
{
	return g_strdup_printf("there is no VRF %s", name->vrf);
}

uint32_t table_of_kernel(const struct link *link)
{
	uint32_t table = mirror_ingress_table(link, AF_INET);

	return table != TABLE_MAIN ? table : mirror_ingress_table(link, AF_INET6);
}

void table_set_ports_below(GHashTable *slots)
{
	ports_below = slots;
}

uint32_t table_port_below(int ifindex)
{
	void *slot =
		ports_below ? g_hash_table_lookup(ports_below, GINT_TO_POINTER(ifindex)) : NULL;

	return slot ? GPOINTER_TO_UINT(slot) : NO_PORT;
}

uint32_t table_of_link(int ifindex)
{
	const struct egress *egress = egress_find(ifindex);
	const struct link *link = mirror_link(ifindex);
	uint32_t port =
		egress && egress->port != NO_PORT ? egress->port : table_port_below(ifindex);

	if (port != NO_PORT)
		return ((struct port_entry *)pool_at(POOL_PORTS, port))->table;
	return link ? table_of_kernel(link) : TABLE_MAIN;
}
