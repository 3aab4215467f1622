// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/adjacency.h"

#include "base/collections.h"
#include "dataplane/fib/egress.h"
#include "dataplane/maps/write_queue.h"
#include "kernel/framing.h"

struct adjacency {
	struct fwd_node node;
	struct neighbor_key key;
	struct egress *egress;
	GList in_egress;
	bool listed;	 /* it is in the neighbours map, which has a hold on it */
	bool configured; /* an operator has named it */
	bool failed;	 /* set when ARP or ND fails, until it next succeeds */
};

static size_t count;

static struct adjacency_entry *entry_of(const struct adjacency *adjacency)
{
	return pool_at(POOL_ADJACENCIES, ref_index(adjacency->node.ref));
}

/* A neighbour is a gateway if anything but the neighbours map holds it. */
static bool is_gateway(const struct adjacency *adjacency)
{
	return adjacency->key.addr.family && adjacency->node.holds > adjacency->listed;
}

static enum neighbor_state state_of(const struct neighbor_key *key)
{
	const struct neighbor *neighbor = mirror_neighbor(key);

	return neighbor ? neighbor->state : NEIGHBOR_UNKNOWN;
}

static union mac_word neighbor_word(const struct adjacency *adjacency, const struct link *link)
{
	const struct neighbor *neighbor = mirror_neighbor(&adjacency->key);
	union mac_word word = {};

	if (!link)
		return (union mac_word){ .flags = ADJACENCY_DOWN };
	if (neighbor && neighbor->state >= NEIGHBOR_STALE)
		memcpy(word.mac, neighbor->mac, sizeof(word.mac));
	else if (!framing_needs_neighbor(link))
		memcpy(word.mac, link->mac, sizeof(word.mac));
	else
		word.flags |= ADJACENCY_UNRESOLVED;

	if (!link->up)
		word.flags |= ADJACENCY_DOWN;
	if (!adjacency->egress->probed || adjacency->egress->tc_fallback)
		word.flags |= ADJACENCY_TC_FALLBACK;
	if (egress_parent(link))
		word.flags |= ADJACENCY_TAGGED;
	if (egress_is_edge(adjacency->egress))
		word.flags |= ADJACENCY_EDGE;
	return word;
}

static void refresh(struct adjacency *adjacency)
{
	const struct link *link = mirror_link(adjacency->key.ifindex);
	union mac_word neighbor = neighbor_word(adjacency, link), source = {};
	struct adjacency_entry *entry = entry_of(adjacency);
	bool down = neighbor.flags & ADJACENCY_DOWN;

	if (link) {
		memcpy(source.mac, link->mac, sizeof(source.mac));
		PUBLISH(entry->source.word, source.word);
		PUBLISH(entry->mtu, link->mtu);
		PUBLISH(entry->quirks, egress_quirks(adjacency->egress, link));
		PUBLISH(entry->xdp_cpus, adjacency->egress->xdp_cpus);
		PUBLISH(entry->plain_mtu, egress_plain_mtu(adjacency->egress, link));
		entry->parent = link->lower;
		entry->tag = (struct vlan_tag){ htons(link->vlan_proto), htons(link->vlan_id) };
	}
	PUBLISH(entry->port, adjacency->egress->port);
	PUBLISH(entry->neighbor.word, neighbor.word);

	if (down || !(neighbor.flags & ADJACENCY_UNRESOLVED))
		adjacency->failed = false;
	else if (state_of(&adjacency->key) == NEIGHBOR_FAILED)
		adjacency->failed = true;
	fwd_set_usable(&adjacency->node, !down && !adjacency->failed);
}

static void refresh_all(const struct egress *egress)
{
	for (GList *item = egress->adjacencies.head; item; item = item->next)
		refresh(item->data);
}

/*
 * A failed gateway gets no packets while its group has other members, so no traffic would ever
 * prompt the kernel to resolve it again.
 */
static void resolve_ahead(const struct adjacency *adjacency)
{
	bool wanted =
		adjacency->egress->port != NO_PORT || adjacency->configured || adjacency->failed;
	uint16_t flags = entry_of(adjacency)->neighbor.flags;

	if (wanted && is_gateway(adjacency) && flags & ADJACENCY_UNRESOLVED &&
	    !(flags & ADJACENCY_DOWN) && state_of(&adjacency->key) != NEIGHBOR_RESOLVING)
		mirror_solicit(&adjacency->key);
}

static char *obstacle(const struct fwd_node *node)
{
	const struct adjacency *adjacency = (const struct adjacency *)node;
	struct hop_report hop = adjacency_report(node);
	uint16_t flags = entry_of(adjacency)->neighbor.flags;

	if (flags & ADJACENCY_DOWN)
		return g_strdup_printf("%s is down", hop.dev);
	if (!hop.via.family || !(flags & ADJACENCY_UNRESOLVED))
		return NULL;
	return g_strdup_printf("neighbour %s on %s %s", addr_text(&hop.via).s, hop.dev,
			       adjacency->failed ? "does not answer" : "is not resolved yet");
}

static void destroy(struct fwd_node *node)
{
	struct adjacency *adjacency = (struct adjacency *)node;

	g_queue_unlink(&adjacency->egress->adjacencies, &adjacency->in_egress);
	egress_put(adjacency->egress);
	pool_retire(POOL_ADJACENCIES, ref_index(node->ref));
	count--;
}

static const struct fwd_type type = { .obstacle = obstacle, .destroy = destroy };

static struct adjacency *find_or_make(const struct neighbor_key *key)
{
	struct adjacency *adjacency = (struct adjacency *)fwd_find(&type, key, sizeof(*key));

	if (adjacency)
		return adjacency;
	adjacency = fwd_new(&type, key, sizeof(*key), sizeof(*adjacency));
	adjacency->node.ref = make_ref(key->addr.family ? REF_ADJACENCY : REF_ONLINK,
				       pool_take(POOL_ADJACENCIES));
	adjacency->key = *key;
	adjacency->egress = egress_get(key->ifindex);
	adjacency->in_egress.data = adjacency;
	g_queue_push_tail_link(&adjacency->egress->adjacencies, &adjacency->in_egress);
	entry_of(adjacency)->to = scoped_from_neighbor(key);
	refresh(adjacency);
	count++;
	return adjacency;
}

static struct fwd_node *get(const struct neighbor_key *key, bool configured)
{
	struct adjacency *adjacency = find_or_make(key);
	bool news = adjacency->node.holds == 1U + adjacency->listed ||
		    configured > adjacency->configured;

	adjacency->configured |= configured;
	/* A host may have thousands of links to containers, so a link is probed on first use. */
	if ((key->addr.family || configured) && !adjacency->egress->probed &&
	    egress_probe(adjacency->egress))
		refresh_all(adjacency->egress);
	if (news)
		resolve_ahead(adjacency);
	return &adjacency->node;
}

struct fwd_node *adjacency_get(const struct neighbor_key *key)
{
	return get(key, false);
}

struct fwd_node *adjacency_get_configured(const struct neighbor_key *key)
{
	return get(key, true);
}

const struct neighbor_key *adjacency_key(const struct fwd_node *node)
{
	return node->type == &type ? &((const struct adjacency *)node)->key : NULL;
}

static void describe_link_address(struct hop_report *hop, const struct link *link,
				  const uint8_t *bytes)
{
	struct addr far_end = addr_from(AF_INET, bytes);

	if (!link || !link_is_bare(link))
		g_strlcpy(hop->mac, mac_text(bytes).s, sizeof(hop->mac));
	else if (framing_of(link) == FRAMING_NEIGHBOR)
		g_strlcpy(hop->mac, addr_text(&far_end).s, sizeof(hop->mac));
}

struct hop_report adjacency_report(const struct fwd_node *node)
{
	const struct adjacency *adjacency = (const struct adjacency *)node;
	const struct link *link = mirror_link(adjacency->key.ifindex);
	union mac_word neighbor = entry_of(adjacency)->neighbor;
	struct hop_report hop = { .via = adjacency->key.addr, .state = "resolved" };

	g_strlcpy(hop.dev, link ? link->name : "its link", sizeof(hop.dev));
	if (neighbor.flags & ADJACENCY_DOWN)
		hop.state = "down";
	else if (neighbor.flags & ADJACENCY_UNRESOLVED)
		hop.state = adjacency->failed ? "failed" : "unresolved";
	else
		describe_link_address(&hop, link, neighbor.mac);
	return hop;
}

static void set_listed(struct adjacency *adjacency, bool listed)
{
	struct scoped_addr key = scoped_from_neighbor(&adjacency->key);

	if (adjacency->listed == listed)
		return;
	adjacency->listed = listed;
	write_queue_set(MAP_NEIGHBORS, &key, listed ? adjacency->node.ref : 0);
	if (listed)
		fwd_hold(&adjacency->node);
	else
		fwd_release(&adjacency->node);
}

void adjacencies_neighbor_changed(const struct neighbor_key *key)
{
	bool resolved = state_of(key) >= NEIGHBOR_STALE && addr_is_unicast(&key->addr);
	struct adjacency *adjacency =
		resolved ? find_or_make(key) : (void *)fwd_find(&type, key, sizeof(*key));

	if (!adjacency)
		return;
	refresh(adjacency);
	set_listed(adjacency, resolved);
	fwd_release(&adjacency->node);
}

void adjacencies_link_changed(int ifindex)
{
	struct egress *egress = egress_find(ifindex);

	if (!egress)
		return;
	/* This comes before the probe, which is too slow for a lost carrier to wait for. */
	refresh_all(egress);
	if (egress->probed && egress_probe(egress))
		refresh_all(egress);
	for (GList *item = egress->adjacencies.head; item; item = item->next)
		resolve_ahead(item->data);
}

void adjacencies_set_port(int ifindex, uint32_t port, bool native)
{
	struct egress *egress = egress_get(ifindex);

	egress->port = port;
	egress->native = native;
	egress->probed = true;
	adjacencies_link_changed(ifindex);
	egress_put(egress);
}

/*
 * The kernel does not see what XDP forwards, and would let the neighbour go stale and collect it.
 */
static void keep_alive(const struct adjacency *adjacency)
{
	struct adjacency_entry *entry = entry_of(adjacency);

	if (!entry->used)
		return;
	PUBLISH(entry->used, false);
	adjacency->egress->used = true;
	if (state_of(&adjacency->key) == NEIGHBOR_STALE)
		mirror_solicit(&adjacency->key);
}

void adjacencies_tend(void)
{
	hash_for_each(struct egress, egress, egress_all()) {
		for (GList *item = egress->adjacencies.head; item; item = item->next) {
			keep_alive(item->data);
			resolve_ahead(item->data);
		}
		/* Nothing tells this namespace when a veth's peer changes its offloads. */
		if ((egress->used || egress->port != NO_PORT) && egress_watch(egress))
			refresh_all(egress);
	}
}

size_t adjacencies_count(void)
{
	return count;
}

void adjacencies_stop(void)
{
	g_autoptr(GPtrArray) listed = g_ptr_array_new();

	hash_for_each(struct egress, egress, egress_all())
		for (GList *item = egress->adjacencies.head; item; item = item->next)
			if (((struct adjacency *)item->data)->listed)
				g_ptr_array_add(listed, item->data);
	for (unsigned int i = 0; i < listed->len; i++)
		set_listed(listed->pdata[i], false);
}
