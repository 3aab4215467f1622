// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/port.h"

#include "base/collections.h"
#include "base/error.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/egress.h"
#include "dataplane/fib/table.h"
#include "dataplane/maps/counters.h"
#include "dataplane/maps/write_queue.h"
#include "dataplane/port/choice.h"
#include "dataplane/port/rule_chains.h"
#include "dataplane/port/stacked.h"
#include "dataplane/port/xdp.h"
#include "kernel/framing.h"

static GArray *left;
static bool moved, relatives_stale;

GHashTable *ports_all(void)
{
	static GHashTable *ports;

	if (!ports)
		ports = g_hash_table_new(NULL, NULL);
	return ports;
}

static struct port_entry *entry_of(const struct port *port)
{
	return pool_at(POOL_PORTS, port->slot);
}

void port_set_flag(const struct port *port, enum port_flag flag, bool value)
{
	union mac_word link = entry_of(port)->link;

	link.flags = value ? link.flags | flag : link.flags & ~flag;
	PUBLISH(entry_of(port)->link.word, link.word);
}

bool port_has_flags(const struct port *port, unsigned int flags)
{
	return entry_of(port)->link.flags & flags;
}

uint32_t port_table(const struct port *port)
{
	return entry_of(port)->table;
}

bool port_take_reached_tc(const struct port *port)
{
	uint16_t *mark = &entry_of(port)->reached_tc;

	/* Every CPU reads this cache line, so it is written only when it must be. */
	return __atomic_load_n(mark, __ATOMIC_RELAXED) &&
	       __atomic_exchange_n(mark, false, __ATOMIC_SEQ_CST);
}

static char *link_obstacle(const struct interface *interface, const struct link *link)
{
	if (!link)
		return g_strdup_printf("there is no interface %s", interface->name);
	if (link->flags & IFF_LOOPBACK || link->vrf_table || framing_of(link) == FRAMING_FOREIGN)
		return g_strdup_printf("%s is not an Ethernet interface or an IP tunnel",
				       interface->name);
	return NULL;
}

static void leave_link(struct port *port)
{
	if (!port->ifindex)
		return;
	if (!left)
		left = g_array_new(false, false, sizeof(int));
	g_array_append_val(left, port->ifindex);
	write_queue_set(MAP_PORTS, &port->ifindex, NO_PORT);
	circuit_leave(&port->on_parent);
	adjacencies_set_port(port->ifindex, NO_PORT, false);
	port->ifindex = 0;
	port->hook = HOOK_AUTO;
	choice_forget(&port->choice);
	g_clear_pointer(&port->tc_faults[INGRESS], g_free);
	g_clear_pointer(&port->tc_faults[EGRESS], g_free);
	g_clear_pointer(&port->fault, g_free);
	moved = relatives_stale = true;
}

static void join_link(struct port *port, const struct link *link)
{
	port->ifindex = link->ifindex;
	port->unsettled = true;
	entry_of(port)->ifindex = link->ifindex;
	write_queue_set(MAP_PORTS, &link->ifindex, port->slot);
	adjacencies_set_port(link->ifindex, port->slot, xdp_mode(link->ifindex) == HOOK_NATIVE);
	moved = true;
}

/*
 * While a port's VRF is missing, the port has table 0, which is empty: its packets must not reach
 * the main table. On an edge port, an `iif` rule for one family puts both families in its VPN. On a
 * core port it is just a rule.
 */
static uint32_t choose_table(const struct interface *interface, const struct link *link,
			     bool *isolated)
{
	uint32_t ip4 = mirror_ingress_table(link, AF_INET),
		 ip6 = mirror_ingress_table(link, AF_INET6);
	bool given = table_is_given(&interface->table);
	uint32_t table = given ? table_named(&interface->table) : table_of_kernel(link);

	*isolated = (given || interface->role == ROLE_EDGE) && (ip4 != table || ip6 != table);
	return *isolated || ip4 == ip6 ? table : TABLE_MAIN;
}

static void write_entry(const struct port *port, const struct link *link)
{
	const struct interface *interface = port->interface;
	const struct link *master = mirror_link(link->master);
	struct port_entry *entry = entry_of(port);
	union mac_word word = { .flags = entry->link.flags & (PORT_TC | PORT_STACKED) };
	bool isolated;
	uint32_t table = choose_table(interface, link, &isolated);

	if (link_is_bare(link))
		word.flags |= PORT_BARE;
	else
		memcpy(word.mac, link->mac, sizeof(word.mac));
	if (interface->transit)
		word.flags |= PORT_TRANSIT;
	if (interface->role == ROLE_EDGE)
		word.flags |= PORT_EDGE;
	if (interface->hmac_required)
		word.flags |= PORT_HMAC_REQUIRED;
	if (isolated || port->upper_in_main)
		word.flags |= PORT_ISOLATED;
	moved |= entry->table != table;
	PUBLISH(entry->link.word, word.word);
	PUBLISH(entry->table, table);
	PUBLISH(entry->egress_table, master && master->vrf_table ? master->vrf_table : TABLE_MAIN);
	entry->tpid = htons(link->vlan_proto);
}

void port_set_upper_in_main(struct port *port, bool upper_in_main)
{
	if (port->upper_in_main == upper_in_main)
		return;
	port->upper_in_main = upper_in_main;
	write_entry(port, mirror_link(port->ifindex));
}

static const struct link *link_for(const struct port *port)
{
	const struct link *link = mirror_link_named(port->interface->name);
	g_autofree char *obstacle = link_obstacle(port->interface, link);

	return obstacle ? NULL : link;
}

static void refresh(struct port *port)
{
	const struct link *link = link_for(port);

	if (!link || link->ifindex != port->ifindex)
		leave_link(port);
	if (!link)
		return;
	write_entry(port, link);
	relatives_stale = true;
	if (!port->ifindex)
		join_link(port, link);
	port->unsettled |= port->xdp_prog_id != link->xdp_prog_id || port->master != link->master;
	port->xdp_prog_id = link->xdp_prog_id;
	port->master = link->master;
}

/* Ports leave their old links before any joins a new one, as two links may have swapped names. */
void ports_refresh(void)
{
	hash_for_each(struct port, port, ports_all())
		if (link_for(port) != mirror_link(port->ifindex))
			leave_link(port);
	hash_for_each(struct port, port, ports_all())
		refresh(port);
}

struct port *port_on(int ifindex)
{
	const struct link *link = mirror_link(ifindex);
	const struct object *interface =
		link && installed_model() ?
			model_find_named(installed_model(), KIND_INTERFACE, link->name) :
			NULL;
	struct port *port = interface ? interface->installed : NULL;

	return port && port->ifindex == ifindex ? port : NULL;
}

static void relate_vlan_devices(void)
{
	hash_for_each(struct port, port, ports_all())
		port->has_vlan_devices = false;
	hash_for_each(struct link, link, mirror_links()) {
		struct port *parent = egress_parent(link) ? port_on(link->lower) : NULL;
		struct port *vlan = egress_parent(link) ? port_on(link->ifindex) : NULL;

		if (parent)
			parent->has_vlan_devices = true;
		if (vlan && link->vlan_id)
			circuit_take_for_port(&vlan->on_parent, link->lower, link->vlan_id,
					      vlan->slot);
	}
}

void ports_relate(void)
{
	if (!relatives_stale)
		return;
	relatives_stale = false;
	ip_rules_invalidate();
	moved |= stacked_settle();
	relate_vlan_devices();
}

bool ports_take_moved(void)
{
	bool result = moved;

	moved = false;
	return result;
}

GArray *ports_take_left(void)
{
	return g_steal_pointer(&left) ?: g_array_new(false, false, sizeof(int));
}

static bool check(const struct object *object, GError **error)
{
	const struct interface *interface = (const struct interface *)object;
	const struct link *link = mirror_link_named(interface->name);
	g_autofree char *obstacle = link ? link_obstacle(interface, link) : NULL;
	g_autofree char *holder = NULL;

	if (obstacle)
		return refuse(error, "%s", obstacle);
	if (link && link_is_bare(link) && interface->mode != HOOK_AUTO &&
	    interface->mode != HOOK_TC)
		return refuse(
			error,
			"%s has no Ethernet header, so XDP cannot serve it; use \"mode auto\"",
			link->name);
	if (link && interface->mode != HOOK_TC)
		holder = xdp_holder(link->ifindex);
	if (holder)
		return refuse(error, "%s: %s; detach it, or use \"mode tc\"", link->name, holder);
	return true;
}

static void install(struct object *object)
{
	struct port *port = object->installed;

	if (!port) {
		port = object->installed = g_new0(struct port, 1);
		port->slot = pool_take(POOL_PORTS);
		port->counters = port_counters_new(port->slot, object_identity(object));
		g_hash_table_add(ports_all(), port);
	}
	port->interface = (const struct interface *)object;
	port->unsettled = true;
	port->commanded = true;
	g_clear_pointer(&port->choice.refusal, g_free); /* so the driver is asked again */
	refresh(port);
}

static void uninstall(struct object *object)
{
	struct port *port = object->installed;

	leave_link(port);
	port_counters_free(port->counters);
	pool_retire(POOL_PORTS, port->slot);
	g_hash_table_remove(ports_all(), port);
	g_free(port);
}

static char *inactive(const struct object *object)
{
	const struct port *port = object->installed;
	const struct interface *interface = port->interface;
	const struct link *link = mirror_link_named(interface->name);

	if (!port->ifindex)
		return link_obstacle(interface, link);
	if (port->fault)
		return g_strdup_printf("it is faulty: %s", port->fault);
	if (!table_named(&interface->table))
		return table_missing(&interface->table);
	return link->up ? NULL : g_strdup_printf("%s is down", link->name);
}

const struct installer port_installer = {
	.check = check,
	.install = install,
	.uninstall = uninstall,
	.inactive = inactive,
};
