// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/circuit.h"

#include <bpf/bpf.h>

#include "base/collections.h"
#include "base/log.h"
#include "dataplane/fib/egress.h"
#include "dataplane/fib/installer.h"
#include "dataplane/maps/loader.h"
#include "dataplane/maps/write_queue.h"
#include "kernel/device.h"
#include "kernel/framing.h"

/* The services of one link. */
struct link_use {
	int ifindex;
	unsigned int whole;
	unsigned int by_vlan;
	bool made_promiscuous;
};

/* What wants one VLAN of one port. */
struct takers {
	struct circuit_key key;
	const struct circuit *service, *port;
};

DEFINE_HASH_KEY(circuit, struct circuit_key)

static GHashTable *uses, *vlans;

static bool is_service(const struct circuit *circuit)
{
	return ref_kind(circuit->ref) != REF_PORT;
}

static struct link_use *use_of(int ifindex)
{
	struct link_use *use;

	uses = uses ?: g_hash_table_new_full(g_int_hash, g_int_equal, g_free, NULL);
	use = g_hash_table_lookup(uses, &ifindex);
	if (!use) {
		use = g_new0(struct link_use, 1);
		use->ifindex = ifindex;
		g_hash_table_add(uses, use);
	}
	return use;
}

static void count_use(const struct circuit *circuit, int step)
{
	struct link_use *use = use_of(circuit->ifindex);

	*(circuit->vlan ? &use->by_vlan : &use->whole) += step;
}

static void write_vlan(const struct circuit *circuit, bool present)
{
	struct circuit_key key = { make_ref(REF_PORT, circuit->port), circuit->vlan, 0 };
	const struct circuit **place, *first;
	struct takers *takers;

	vlans = vlans ?: g_hash_table_new_full(circuit_hash, circuit_equal, g_free, NULL);
	takers = g_hash_table_lookup(vlans, &key);
	if (!takers) {
		takers = g_memdup2(&(struct takers){ .key = key }, sizeof(*takers));
		g_hash_table_add(vlans, takers);
	}
	place = is_service(circuit) ? &takers->service : &takers->port;
	if (present || *place == circuit)
		*place = present ? circuit : NULL;
	first = takers->service ?: takers->port;
	write_queue_set(MAP_CIRCUITS, &key, first ? first->ref : 0);
	if (!first)
		g_hash_table_remove(vlans, &key);
}

static void write_circuit(const struct circuit *circuit, bool present)
{
	struct port_entry *port = pool_at(POOL_PORTS, circuit->port);

	if (circuit->vlan)
		write_vlan(circuit, present);
	else
		PUBLISH(port->circuit, present ? circuit->ref : 0);
}

void circuit_leave(struct circuit *circuit)
{
	if (!circuit->ifindex)
		return;
	write_circuit(circuit, false);
	if (is_service(circuit))
		count_use(circuit, -1);
	*circuit = (struct circuit){};
}

/*
 * A circuit that keeps its port and VLAN only changes its reference, so that no frame goes to the
 * kernel meanwhile.
 */
static bool take(struct circuit *circuit, int ifindex, uint16_t vlan, ref_t ref)
{
	const struct egress *egress = egress_find(ifindex);
	struct circuit wanted = { ifindex, egress ? egress->port : NO_PORT, vlan, ref };
	bool stays = circuit->ifindex == ifindex && circuit->port == wanted.port &&
		     circuit->vlan == vlan;

	if (stays && circuit->ref == ref)
		return true;
	if (!stays)
		circuit_leave(circuit);
	if (wanted.port == NO_PORT)
		return false;
	*circuit = wanted;
	write_circuit(circuit, true);
	if (!stays && is_service(circuit))
		count_use(circuit, 1);
	return true;
}

char *circuit_take(struct circuit *circuit, const char *port, uint16_t vlan, ref_t ref)
{
	const struct link *link = mirror_link_named(port);

	installer_follow(TOPIC_LINKS);
	if (take(circuit, link && !link_is_bare(link) ? link->ifindex : -1, vlan, ref))
		return NULL;
	if (!link)
		return g_strdup_printf("there is no interface %s", port);
	if (link_is_bare(link))
		return g_strdup_printf("%s has no Ethernet header, so it carries no frames", port);
	return g_strdup_printf("srbpf is not on %s: use \"interface add %s role edge\"", port,
			       port);
}

void circuit_take_for_port(struct circuit *circuit, int parent, uint16_t vlan, uint32_t port)
{
	take(circuit, parent, vlan, make_ref(REF_PORT, port));
}

enum tag_need circuits_tag_need(int ifindex)
{
	const struct link_use *use = uses ? g_hash_table_lookup(uses, &ifindex) : NULL;

	if (use && use->by_vlan)
		return TAGS_DECISIVE;
	return use && use->whole ? TAGS_CARRIED : TAGS_IGNORED;
}

static void set_promiscuous(const struct link *link, bool on)
{
	int err = device_set_promiscuous(link->name, on);

	if (err)
		log_warning("%s: cannot change its promiscuous mode: %s", link->name,
			    g_strerror(err));
}

/* The map tells the next daemon, or `srbpfd --detach`. */
void circuits_own_promiscuity(int ifindex)
{
	use_of(ifindex)->made_promiscuous = true;
	bpf_map_update_elem(programs_map_fd("promiscuous"), &ifindex, &(uint8_t){ 1 }, BPF_ANY);
}

void circuits_end_promiscuity(int ifindex)
{
	if (mirror_link(ifindex))
		set_promiscuous(mirror_link(ifindex), false);
}

/* Returns whether the link has no more services. */
static gboolean settle_use(void *key, void *value G_GNUC_UNUSED, void *unused G_GNUC_UNUSED)
{
	struct link_use *use = key;
	const struct link *link = mirror_link(use->ifindex);
	bool used = use->whole || use->by_vlan;

	if (link && used && !(link->flags & IFF_PROMISC)) {
		circuits_own_promiscuity(use->ifindex);
		set_promiscuous(link, true);
	} else if (!used && use->made_promiscuous) {
		circuits_end_promiscuity(use->ifindex);
		bpf_map_delete_elem(programs_map_fd("promiscuous"), &use->ifindex);
	}
	return !used;
}

void circuits_settle(void)
{
	if (uses)
		g_hash_table_foreach_remove(uses, settle_use, NULL);
}

void circuits_stop(void)
{
	g_clear_pointer(&uses, g_hash_table_unref);
	g_clear_pointer(&vlans, g_hash_table_unref);
}
