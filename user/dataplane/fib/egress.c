// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/egress.h"

#include <bpf/libbpf.h>

#include "base/collections.h"
#include "base/log.h"
#include "dataplane/maps/pool.h"
#include "kernel/framing.h"
#include "kernel/offload.h"

enum {
	/*
	 * A frame that spans buffers has filled the first, which takes 1,536 bytes or more. This
	 * allows for the headers that may have come off it since.
	 */
	SURELY_ONE_BUFFER = 1024
};

GHashTable *egress_all(void)
{
	static GHashTable *egresses;

	if (!egresses)
		egresses = g_hash_table_new(g_int_hash, g_int_equal);
	return egresses;
}

struct egress *egress_find(int ifindex)
{
	return g_hash_table_lookup(egress_all(), &ifindex);
}

struct egress *egress_get(int ifindex)
{
	struct egress *egress = egress_find(ifindex);

	if (!egress) {
		egress = g_new0(struct egress, 1);
		egress->ifindex = ifindex;
		g_hash_table_insert(egress_all(), &egress->ifindex, egress);
	}
	return egress;
}

void egress_put(struct egress *egress)
{
	if (egress->port != NO_PORT || egress->adjacencies.length)
		return;
	g_hash_table_remove(egress_all(), &egress->ifindex);
	g_free(egress->tc_fallback);
	g_free(egress);
}

bool egress_is_edge(const struct egress *egress)
{
	return ((struct port_entry *)pool_at(POOL_PORTS, egress->port))->link.flags & PORT_EDGE;
}

const struct link *egress_parent(const struct link *link)
{
	return g_str_equal(link->kind, "vlan") && link->lower_nsid < 0 ? mirror_link(link->lower) :
									 NULL;
}

uint16_t egress_quirks(const struct egress *egress, const struct link *link)
{
	if (!link_is_bare(link))
		return egress->quirks;
	return egress->quirks | QUIRK_BARE | (framing_carries_only_ip(link) ? QUIRK_ONLY_IP : 0) |
	       (framing_needs_neighbor(link) ? QUIRK_BY_NEIGHBOR : 0) |
	       (framing_needs_route(link) ? QUIRK_BY_ROUTE : 0);
}

uint32_t egress_plain_mtu(const struct egress *egress, const struct link *link)
{
	if (egress->xdp_cpus)
		return 0;
	return egress->quirks & QUIRK_ONE_BUFFER ? MIN(link->mtu, SURELY_ONE_BUFFER) : link->mtu;
}

bool egresses_need_segments(void)
{
	bool has_gso = false, offloads = false;

	hash_for_each(struct egress, egress, egress_all()) {
		has_gso |= egress->port != NO_PORT && !egress->native;
		offloads |= egress->quirks & QUIRK_OFFLOADS_TUNNELS;
	}
	return has_gso && offloads;
}

static char *find_obstacle(const struct link *link)
{
	const struct link *device = egress_parent(link) ?: link;
	const struct egress *egress = egress_find(device->ifindex);

	return offload_xdp_transmit_obstacle(device, egress && egress->native);
}

static void probe_xdp(struct egress *egress, const struct link *link)
{
	const struct link *device = egress_parent(link) ?: link;
	unsigned int cpus;

	egress->tc_fallback = find_obstacle(link);
	if (egress->tc_fallback)
		return;
	if (!offload_xdp_transmits_fragments(device))
		egress->quirks |= QUIRK_ONE_BUFFER;
	cpus = offload_xdp_transmit_cpus(device);
	egress->unsteady = cpus || g_str_equal(device->kind, "bond");
	if ((int)cpus < libbpf_num_possible_cpus())
		egress->xdp_cpus = cpus;
}

static void probe_tc(struct egress *egress, const struct link *link)
{
	if (offload_may_loop_back(link))
		egress->quirks |= QUIRK_KEEPS_CHECKSUM;
	if (!link_is_bare(link) && offload_segments_tunnels(link))
		egress->quirks |= QUIRK_OFFLOADS_TUNNELS;
}

bool egress_probe(struct egress *egress)
{
	const struct link *link = mirror_link(egress->ifindex);
	const struct egress before = *egress;
	g_autofree char *tc_fallback = g_steal_pointer(&egress->tc_fallback);

	egress->quirks = egress->xdp_cpus = 0;
	egress->probed = true;
	egress->used = false;
	if (link) {
		probe_xdp(egress, link);
		probe_tc(egress, link);
	}
	if (link && before.probed && egress->tc_fallback && !tc_fallback && !link_is_bare(link))
		log_info("%s: XDP now sends by way of tc: %s", link->name, egress->tc_fallback);
	return !before.probed || !tc_fallback != !egress->tc_fallback ||
	       before.quirks != egress->quirks || before.xdp_cpus != egress->xdp_cpus;
}

bool egress_watch(struct egress *egress)
{
	const struct link *link = mirror_link(egress->ifindex);
	g_autofree char *tc_fallback = NULL;

	if (!link || !egress->probed || egress->unsteady)
		return egress_probe(egress);
	egress->used = false;
	tc_fallback = find_obstacle(link);
	return g_strcmp0(tc_fallback, egress->tc_fallback) != 0 && egress_probe(egress);
}
