// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/stacked.h"

#include "base/collections.h"
#include "dataplane/fib/table.h"
#include "dataplane/maps/write_queue.h"

DEFINE_HASH_KEY(stacked_mac, struct stacked_mac)

struct relatives {
	GHashTable *macs;    /* a set of struct stacked_mac */
	GHashTable *above;   /* ifindex to the slot of the port below */
	GHashTable *aliases; /* ifindex to the slot of the port that all its frames come by */
	GHashTable
		*upper_in_main; /* the ports with a device above that the kernel routes in main */
};

/* From an ifindex to a GPtrArray of links. */
struct neighbourhood {
	GHashTable *members, *virtual_macs;
};

static struct relatives relatives;

static void relatives_clear(struct relatives *of)
{
	g_clear_pointer(&of->macs, g_hash_table_unref);
	g_clear_pointer(&of->above, g_hash_table_unref);
	g_clear_pointer(&of->aliases, g_hash_table_unref);
	g_clear_pointer(&of->upper_in_main, g_hash_table_unref);
}

static uint32_t slot_in(GHashTable *links, int ifindex)
{
	return links ? GPOINTER_TO_UINT(g_hash_table_lookup(links, GINT_TO_POINTER(ifindex))) :
		       NO_PORT;
}

static void tie(GHashTable *links, const struct link *link, const struct port *port)
{
	g_hash_table_insert(links, GINT_TO_POINTER(link->ifindex), GUINT_TO_POINTER(port->slot));
}

bool stacked_is_virtual_mac(const struct link *link)
{
	return (g_str_equal(link->kind, "macvlan") || g_str_equal(link->kind, "ipvlan")) &&
	       link->lower_nsid < 0;
}

static void file_under(GHashTable *lists, int ifindex, struct link *link)
{
	GPtrArray *list = g_hash_table_lookup(lists, GINT_TO_POINTER(ifindex));

	if (!list) {
		list = g_ptr_array_new();
		g_hash_table_insert(lists, GINT_TO_POINTER(ifindex), list);
	}
	g_ptr_array_add(list, link);
}

static const GPtrArray *filed_under(GHashTable *lists, const struct link *link)
{
	static const GPtrArray none;

	return g_hash_table_lookup(lists, GINT_TO_POINTER(link->ifindex)) ?: &none;
}

static void claim_mac(const struct port *port, const uint8_t mac[ETH_ALEN])
{
	struct stacked_mac key = { .port = port->slot };

	memcpy(key.mac, mac, ETH_ALEN);
	g_hash_table_add(relatives.macs, g_memdup2(&key, sizeof(key)));
}

/* A customer's frames must not reach the main table because a device was left out of its VRF. */
static bool strays_into_main(const struct port *port, const struct link *upper)
{
	return port->interface->role == ROLE_EDGE && port_table(port) != TABLE_MAIN &&
	       table_of_kernel(upper) == TABLE_MAIN;
}

/* A device that a VRF or a rule gives a table of its own is meant to be apart from the port. */
static bool belongs_to(const struct port *port, const struct link *upper)
{
	uint32_t table = table_of_kernel(upper);

	if (port_on(upper->ifindex))
		return false;
	return table == port_table(port) || table == table_of_kernel(mirror_link(port->ifindex)) ||
	       strays_into_main(port, upper);
}

/*
 * If several ports are in one bridge, the one with the lowest slot has its addresses, so that the
 * choice is stable.
 */
static void claim_device(const struct port *port, const struct link *upper)
{
	static const uint8_t any[ETH_ALEN];
	uint32_t rival = slot_in(relatives.above, upper->ifindex);

	if (strays_into_main(port, upper))
		g_hash_table_add(relatives.upper_in_main, (void *)port);
	claim_mac(port, upper->takes_any_mac ? any : upper->mac);
	if (rival == NO_PORT || port->slot < rival)
		tie(relatives.above, upper, port);
}

static bool claim_virtual_macs(const struct port *port, const struct link *base,
			       const struct neighbourhood *near)
{
	const GPtrArray *uppers = filed_under(near->virtual_macs, base);
	bool any = false;

	for (unsigned int i = 0; i < uppers->len; i++) {
		if (!belongs_to(port, uppers->pdata[i]))
			continue;
		claim_device(port, uppers->pdata[i]);
		if (base->ifindex == port->ifindex)
			tie(relatives.aliases, uppers->pdata[i], port);
		any = true;
	}
	return any;
}

/* A bridge takes the address of any of its members for its own. */
static bool claim_master(const struct port *port, const struct link *master,
			 const struct neighbourhood *near)
{
	const GPtrArray *members;

	if (!master || master->vrf_table || !belongs_to(port, master))
		return false;
	members = filed_under(near->members, master);
	claim_device(port, master);
	for (unsigned int i = 0; i < members->len; i++)
		claim_mac(port, ((const struct link *)members->pdata[i])->mac);
	claim_virtual_macs(port, master, near);
	return true;
}

/*
 * A bond hands its XDP program on to its members, and Hyper-V's netvsc to its virtual function.
 * There the program knows a frame only by the member that it came in on.
 */
static void alias_members(const struct port *port, const struct link *link,
			  const struct neighbourhood *near)
{
	const GPtrArray *members = filed_under(near->members, link);

	if (link->kind[0] && !g_str_equal(link->kind, "bond"))
		return;
	for (unsigned int i = 0; i < members->len; i++)
		if (!port_on(((const struct link *)members->pdata[i])->ifindex))
			tie(relatives.aliases, members->pdata[i], port);
}

static void find_relatives(void)
{
	GDestroyNotify free_list = (GDestroyNotify)g_ptr_array_unref;
	g_autoptr(GHashTable) members = g_hash_table_new_full(NULL, NULL, NULL, free_list);
	g_autoptr(GHashTable) virtual_macs = g_hash_table_new_full(NULL, NULL, NULL, free_list);
	const struct neighbourhood near = { members, virtual_macs };

	hash_for_each(struct link, link, mirror_links()) {
		if (link->master)
			file_under(members, link->master, link);
		if (stacked_is_virtual_mac(link))
			file_under(virtual_macs, link->lower, link);
	}
	hash_for_each(struct port, port, ports_all()) {
		const struct link *link = mirror_link(port->ifindex);
		bool stacked;

		if (!link)
			continue;
		alias_members(port, link, &near);
		stacked = claim_virtual_macs(port, link, &near);
		stacked |= claim_master(port, mirror_link(link->master), &near);
		port_set_upper_in_main(port, g_hash_table_contains(relatives.upper_in_main, port));
		port_set_flag(port, PORT_STACKED, stacked);
	}
}

static void write_alias(void *ifindex, void *slot G_GNUC_UNUSED, void *unused G_GNUC_UNUSED)
{
	int link = GPOINTER_TO_INT(ifindex);

	if (!port_on(link))
		write_queue_set(MAP_PORTS, &link, slot_in(relatives.aliases, link));
}

static gboolean differs(void *ifindex, void *slot, void *other)
{
	return g_hash_table_lookup(other, ifindex) != slot;
}

bool stacked_settle(void)
{
	struct relatives before = relatives;
	bool moved;

	relatives = (struct relatives){
		.macs = g_hash_table_new_full(stacked_mac_hash, stacked_mac_equal, g_free, NULL),
		.above = g_hash_table_new(NULL, NULL),
		.aliases = g_hash_table_new(NULL, NULL),
		.upper_in_main = g_hash_table_new(NULL, NULL),
	};
	table_set_ports_below(relatives.above);
	find_relatives();
	write_queue_set_members(MAP_STACKED, before.macs, relatives.macs);
	g_hash_table_foreach(relatives.aliases, write_alias, NULL);
	if (!before.macs)
		return g_hash_table_size(relatives.above);
	g_hash_table_foreach(before.aliases, write_alias, NULL);
	moved = g_hash_table_find(relatives.above, differs, before.above) ||
		g_hash_table_find(before.above, differs, relatives.above);
	relatives_clear(&before);
	return moved;
}

void stacked_stop(void)
{
	table_set_ports_below(NULL);
	relatives_clear(&relatives);
}

char *stacked_fault(const struct port *port, const struct link *link)
{
	const struct link *master = mirror_link(link->master);
	const struct port *above = master ? port_on(master->ifindex) : NULL;

	if (master && g_str_equal(master->kind, "openvswitch"))
		return g_strdup("it is a member of Open vSwitch, whose flows srbpf cannot follow: "
				"make the switch's internal interface the port");
	/* The two may have one MAC address, and then the member takes the frames of both. */
	if (above && (port_table(above) != port_table(port) ||
		      above->interface->role != port->interface->role))
		return g_strdup_printf(
			"it is a member of %s, which is a port with another table or "
			"role: make only one of them a port",
			master->name);
	return NULL;
}
