// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Links and their addresses, and which of their changes remove routes without a message. */
#include "kernel/parts.h"

#include <linux/if.h>
#include <linux/netconf.h>
#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "kernel/attrs.h"
#include "kernel/nexthops.h"

struct entry {
	struct link link;
	uint32_t carrier_losses;
	uint32_t seen;
	GArray *addresses_seen; /* of uint32_t, one for each of link.addresses */
};

static GHashTable *by_index;
static GHashTable *by_name;

static void entry_free(void *data)
{
	struct entry *entry = data;

	g_array_unref(entry->link.addresses);
	g_array_unref(entry->addresses_seen);
	g_free(entry);
}

void links_start(void)
{
	by_index = g_hash_table_new_full(NULL, NULL, NULL, entry_free);
	by_name = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
}

void links_stop(void)
{
	g_clear_pointer(&by_name, g_hash_table_unref);
	g_clear_pointer(&by_index, g_hash_table_unref);
}

static struct entry *find(int ifindex)
{
	return g_hash_table_lookup(by_index, GINT_TO_POINTER(ifindex));
}

const struct link *mirror_link(int ifindex)
{
	return (const struct link *)find(ifindex);
}

const struct link *mirror_link_named(const char *name)
{
	return g_hash_table_lookup(by_name, name);
}

GHashTable *mirror_links(void)
{
	return by_index;
}

static void parse_kind(struct link *link, struct attrs *attrs)
{
	struct attrs info, data;

	attrs_of_nest(&info, attrs, IFLA_LINKINFO);
	attrs_string(&info, IFLA_INFO_KIND, link->kind, sizeof(link->kind));
	attrs_of_nest(&data, &info, IFLA_INFO_DATA);
	if (g_str_equal(link->kind, "vlan")) {
		link->vlan_id = attrs_number(&data, IFLA_VLAN_ID);
		link->vlan_proto = ntohs(attrs_number(&data, IFLA_VLAN_PROTOCOL));
	} else if (g_str_equal(link->kind, "vrf")) {
		link->vrf_table = attrs_number(&data, IFLA_VRF_TABLE);
	} else if (g_str_equal(link->kind, "macvlan")) {
		link->takes_any_mac =
			attrs_number(&data, IFLA_MACVLAN_MODE) == MACVLAN_MODE_PASSTHRU;
	}
}

static void parse(struct link *link, const struct ifinfomsg *header, struct attrs *attrs)
{
	const void *mac = attrs_fixed(attrs, IFLA_ADDRESS, ETH_ALEN);
	struct attrs xdp;

	link->ifindex = header->ifi_index;
	link->type = header->ifi_type;
	link->flags = header->ifi_flags;
	link->up = (link->flags & IFF_UP) && (link->flags & IFF_LOWER_UP);
	link->mtu = attrs_number(attrs, IFLA_MTU);
	link->master = (int)attrs_number(attrs, IFLA_MASTER);
	link->lower = (int)attrs_number(attrs, IFLA_LINK);
	link->lower_nsid = attrs->by_type[IFLA_LINK_NETNSID] ?
				   (int)attrs_number(attrs, IFLA_LINK_NETNSID) :
				   -1;
	if (mac)
		memcpy(link->mac, mac, ETH_ALEN);
	attrs_string(attrs, IFLA_IFNAME, link->name, sizeof(link->name));
	parse_kind(link, attrs);
	attrs_of_nest(&xdp, attrs, IFLA_XDP);
	/* Programs in several modes at once are reported only one by one. */
	for (int type = IFLA_XDP_PROG_ID; type <= IFLA_XDP_HW_PROG_ID && !link->xdp_prog_id; type++)
		link->xdp_prog_id = attrs_number(&xdp, type);
}

static bool links_equal(const struct link *a, const struct link *b)
{
	return g_str_equal(a->name, b->name) && g_str_equal(a->kind, b->kind) &&
	       a->type == b->type && a->flags == b->flags && a->mtu == b->mtu &&
	       memcmp(a->mac, b->mac, ETH_ALEN) == 0 && a->master == b->master &&
	       a->lower == b->lower && a->lower_nsid == b->lower_nsid && a->vlan_id == b->vlan_id &&
	       a->vlan_proto == b->vlan_proto && a->vrf_table == b->vrf_table &&
	       a->xdp_prog_id == b->xdp_prog_id;
}

/*
 * The kernel changes routes without any message in three cases. A link that goes down removes IPv4
 * routes and next-hop objects, and marks single hops dead. One that comes up revives those hops. A
 * new MTU rewrites the MTUs of IPv6 routes.
 */
static bool disturbs_routes(const struct entry *old, const struct entry *new)
{
	unsigned int changed =
		(old->link.flags ^ new->link.flags) & (IFF_UP | IFF_RUNNING | IFF_LOWER_UP);

	if (mirror_sync.phase == PHASE_DUMP)
		return false;
	if (mirror_sync.phase == PHASE_REPLAY || (changed & old->link.flags) ||
	    old->carrier_losses != new->carrier_losses || old->link.mtu != new->link.mtu ||
	    old->link.master != new->link.master)
		return nexthops_use_link(new->link.ifindex);
	return changed && nexthops_dead_on_link(new->link.ifindex);
}

/* In a resync, another link may have taken the name already. */
static void forget_name(const struct link *link)
{
	if (mirror_link_named(link->name) == link)
		g_hash_table_remove(by_name, link->name);
}

static struct entry *create(int ifindex)
{
	struct entry *entry = g_new0(struct entry, 1);

	entry->link.addresses = g_array_new(false, false, sizeof(struct prefix));
	entry->addresses_seen = g_array_new(false, false, sizeof(uint32_t));
	g_hash_table_insert(by_index, GINT_TO_POINTER(ifindex), entry);
	return entry;
}

static void update(const struct ifinfomsg *header, struct attrs *attrs)
{
	struct entry *entry = find(header->ifi_index) ?: create(header->ifi_index);
	struct entry old = *entry;

	forget_name(&entry->link);
	entry->link = (struct link){ .addresses = old.link.addresses };
	parse(&entry->link, header, attrs);
	entry->carrier_losses = attrs_number(attrs, IFLA_CARRIER_DOWN_COUNT);
	entry->seen = mirror_sync.generation;
	g_hash_table_insert(by_name, g_strdup(entry->link.name), entry);

	mirror_sync.stale = mirror_sync.stale || disturbs_routes(&old, entry);
	if (!links_equal(&old.link, &entry->link))
		notify_link(header->ifi_index);
}

static void destroy(int ifindex)
{
	forget_name(mirror_link(ifindex));
	g_hash_table_remove(by_index, GINT_TO_POINTER(ifindex));
	notify_link(ifindex);
}

void links_read(const struct nlmsghdr *message)
{
	struct attrs attrs;
	const struct ifinfomsg *header = attrs_of_message(&attrs, message, sizeof(*header));

	/*
	 * Bridges report on their ports, and radios on their events, with the same message types.
	 */
	if (!header || header->ifi_family != AF_UNSPEC || attrs.by_type[IFLA_WIRELESS])
		return;
	if (message->nlmsg_type == RTM_NEWLINK) {
		update(header, &attrs);
	} else if (find(header->ifi_index)) {
		mirror_sync.stale = mirror_sync.stale || nexthops_use_link(header->ifi_index);
		destroy(header->ifi_index);
	}
}

static void remove_address(struct entry *entry, unsigned int index)
{
	g_array_remove_index(entry->link.addresses, index);
	g_array_remove_index(entry->addresses_seen, index);
	notify_link(entry->link.ifindex);
}

static void set_address(struct entry *entry, const struct prefix *address, bool usable)
{
	GArray *addresses = entry->link.addresses;
	unsigned int i = 0;

	while (i < addresses->len &&
	       prefix_compare(&g_array_index(addresses, struct prefix, i), address) != 0)
		i++;
	if (i < addresses->len && usable) {
		g_array_index(entry->addresses_seen, uint32_t, i) = mirror_sync.generation;
	} else if (i < addresses->len) {
		remove_address(entry, i);
	} else if (usable) {
		g_array_append_val(addresses, *address);
		g_array_append_val(entry->addresses_seen, mirror_sync.generation);
		notify_link(entry->link.ifindex);
	}
}

/* Removing an IPv4 address removes the routes that have it as their source, on any link. */
static bool address_disturbs_routes(const struct ifaddrmsg *header, bool added)
{
	if (mirror_sync.phase == PHASE_DUMP)
		return false;
	if (added)
		return nexthops_dead_on_link((int)header->ifa_index);
	return header->ifa_family == AF_INET || nexthops_use_link((int)header->ifa_index);
}

void links_read_address(const struct nlmsghdr *message)
{
	struct attrs attrs;
	const struct ifaddrmsg *header = attrs_of_message(&attrs, message, sizeof(*header));
	struct entry *entry = header ? find((int)header->ifa_index) : NULL;
	bool added = message->nlmsg_type == RTM_NEWADDR;
	struct prefix address;

	if (!entry || (header->ifa_family != AF_INET && header->ifa_family != AF_INET6))
		return;
	/* Where there are both, IFA_ADDRESS is the far end of a point-to-point link. */
	address.addr = attrs_addr(&attrs, attrs.by_type[IFA_LOCAL] ? IFA_LOCAL : IFA_ADDRESS,
				  header->ifa_family);
	address.len = header->ifa_prefixlen;
	mirror_sync.stale = mirror_sync.stale || address_disturbs_routes(header, added);
	if (address.addr.family)
		set_address(entry, &address, added && !(header->ifa_flags & IFA_F_TENTATIVE));
}

/* ignore_routes_with_linkdown decides which hops are dead. A new link reports all its settings. */
void links_read_netconf(const struct nlmsghdr *message)
{
	struct attrs attrs;

	if (attrs_of_message(&attrs, message, sizeof(struct netconfmsg)) &&
	    attrs.by_type[NETCONFA_IGNORE_ROUTES_WITH_LINKDOWN] &&
	    !attrs.by_type[NETCONFA_FORWARDING])
		mirror_sync.stale = true;
}

static void sweep_addresses(struct entry *entry)
{
	for (unsigned int i = entry->addresses_seen->len; i-- > 0;)
		if (sync_expired(g_array_index(entry->addresses_seen, uint32_t, i)))
			remove_address(entry, i);
}

void links_sweep(void)
{
	g_autoptr(GList) entries = g_hash_table_get_values(by_index);

	for (GList *item = entries; item; item = item->next) {
		struct entry *entry = item->data;

		if (sync_expired(entry->seen))
			destroy(entry->link.ifindex);
		else
			sweep_addresses(entry);
	}
}
