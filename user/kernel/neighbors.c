// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The ARP and ND caches, and the one thing that the mirror asks the kernel to do. */
#include <errno.h>
#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "kernel/attrs.h"
#include "kernel/parts.h"

struct entry {
	struct neighbor neighbor;
	uint32_t seen;
};

static GHashTable *entries;
static GArray *solicited; /* of struct neighbor_key: those whose state has not been read since */
static struct event *recheck_due;
/* A socket of its own, because an observer may solicit in the middle of a dump. */
static struct mnl_socket *requests;

DEFINE_HASH_KEY(neighbor_key, struct neighbor_key)

bool neighbors_start(struct event *wake)
{
	entries = g_hash_table_new_full(neighbor_key_hash, neighbor_key_equal, NULL, g_free);
	solicited = g_array_new(false, false, sizeof(struct neighbor_key));
	recheck_due = wake;
	requests = netlink_open(NETLINK_ROUTE);
	return requests;
}

void neighbors_stop(void)
{
	g_clear_pointer(&entries, g_hash_table_unref);
	g_clear_pointer(&solicited, g_array_unref);
	g_clear_pointer(&requests, netlink_close);
}

const struct neighbor *mirror_neighbor(const struct neighbor_key *key)
{
	return g_hash_table_lookup(entries, key);
}

GHashTable *mirror_neighbors(void)
{
	return entries;
}

static enum neighbor_state state_of(uint16_t nud)
{
	if (nud & (NUD_REACHABLE | NUD_DELAY | NUD_PROBE | NUD_PERMANENT | NUD_NOARP))
		return NEIGHBOR_VALID;
	if (nud & NUD_STALE)
		return NEIGHBOR_STALE;
	if (nud & NUD_FAILED)
		return NEIGHBOR_FAILED;
	return nud & NUD_INCOMPLETE ? NEIGHBOR_RESOLVING : NEIGHBOR_UNKNOWN;
}

/*
 * In multipoint GRE the link address is the IPv4 address of the far end. With ARP off, the kernel
 * makes up entries with the tunnel's local address. If that is zero, it drops what is sent to them.
 */
static void parse_link_address(struct neighbor *neighbor, const struct attrs *attrs)
{
	size_t size = 0;
	const void *address = attrs_payload(attrs, NDA_LLADDR, &size);

	if (!address || (size != ETH_ALEN && size != sizeof(struct in_addr)))
		return;
	memcpy(neighbor->mac, address, size);
	if (size != ETH_ALEN && !memcmp(address, &(struct in_addr){ INADDR_ANY }, size))
		neighbor->state = NEIGHBOR_FAILED;
}

static bool parse(const struct nlmsghdr *message, struct neighbor *neighbor)
{
	struct attrs attrs;
	const struct ndmsg *header = attrs_of_message(&attrs, message, sizeof(*header));

	if (!header || (header->ndm_family != AF_INET && header->ndm_family != AF_INET6) ||
	    (header->ndm_flags & NTF_PROXY))
		return false;
	*neighbor = (struct neighbor){
		.key.ifindex = header->ndm_ifindex,
		.key.addr = attrs_addr(&attrs, NDA_DST, header->ndm_family),
		.state = state_of(header->ndm_state),
	};
	parse_link_address(neighbor, &attrs);
	return addr_is_unicast(&neighbor->key.addr);
}

static void update(const struct neighbor *latest)
{
	struct entry *entry = g_hash_table_lookup(entries, &latest->key);
	bool same = entry && entry->neighbor.state == latest->state &&
		    memcmp(entry->neighbor.mac, latest->mac, ETH_ALEN) == 0;

	if (!entry) {
		entry = g_new(struct entry, 1);
		entry->neighbor.key = latest->key;
		g_hash_table_insert(entries, &entry->neighbor.key, entry);
	}
	*entry = (struct entry){ *latest, mirror_sync.generation };
	if (!same)
		notify_neighbor(&latest->key);
}

static void destroy(struct neighbor_key key)
{
	if (g_hash_table_remove(entries, &key))
		notify_neighbor(&key);
}

void neighbors_read(const struct nlmsghdr *message)
{
	struct neighbor neighbor;

	if (!parse(message, &neighbor))
		return;
	if (message->nlmsg_type == RTM_NEWNEIGH)
		update(&neighbor);
	else
		destroy(neighbor.key);
}

void neighbors_sweep(void)
{
	g_autoptr(GList) all = g_hash_table_get_values(entries);

	for (GList *item = all; item; item = item->next) {
		const struct entry *entry = item->data;

		if (sync_expired(entry->seen))
			destroy(entry->neighbor.key);
	}
}

static struct ndmsg *begin(struct netlink_request *request, uint16_t type, uint16_t flags,
			   const struct neighbor_key *key)
{
	struct ndmsg *header = netlink_begin(request, type, flags, sizeof(*header));

	header->ndm_family = key->addr.family;
	header->ndm_ifindex = key->ifindex;
	mnl_attr_put(&request->header, NDA_DST, addr_size(&key->addr), key->addr.bytes);
	return header;
}

/* What the kernel holds at this moment. */
struct current {
	struct neighbor neighbor;
	bool parsed;
	bool self_sustaining; /* valid, being resolved, or kept resolved by the kernel */
	uint8_t flags;	      /* NTF_* */
};

static void read_current(const struct nlmsghdr *message, void *context)
{
	struct current *current = context;
	struct attrs attrs;
	const struct ndmsg *header = attrs_of_message(&attrs, message, sizeof(*header));

	if (!header)
		return;
	current->parsed = parse(message, &current->neighbor);
	current->self_sustaining = (header->ndm_state & ~(NUD_STALE | NUD_FAILED)) ||
				   (attrs_number(&attrs, NDA_FLAGS_EXT) & NTF_EXT_MANAGED);
	current->flags = header->ndm_flags;
}

static int ask_current(const struct neighbor_key *key, struct current *current)
{
	struct netlink_request request;

	*current = (struct current){ 0 };
	begin(&request, RTM_GETNEIGH, 0, key);
	return netlink_ask(requests, &request, read_current, current);
}

/*
 * NTF_USE strips an entry of its permanence and of the flags that the request lacks. So this asks
 * the kernel for the entry instead of trusting the mirror, and if there is none, uses NLM_F_EXCL so
 * as not to touch one that has appeared meanwhile.
 */
void mirror_solicit(const struct neighbor_key *key)
{
	struct netlink_request request;
	struct current current;
	int failure = ask_current(key, &current);
	struct ndmsg *header;

	if ((failure && failure != ENOENT) || current.self_sustaining)
		return;
	header = begin(&request, RTM_NEWNEIGH, failure ? NLM_F_CREATE | NLM_F_EXCL : 0, key);
	header->ndm_flags = NTF_USE | (current.flags & NTF_EXT_LEARNED);
	if (netlink_ask(requests, &request, NULL, NULL) == 0) {
		g_array_append_val(solicited, *key);
		event_active(recheck_due, EV_READ, 0);
	}
}

/* The kernel announces how a resolution ends, but not that it began. */
void neighbors_recheck(void)
{
	g_autoptr(GArray) keys = NULL;

	if (!solicited->len)
		return;
	keys = g_array_copy(solicited);
	g_array_set_size(solicited, 0);
	array_for_each(struct neighbor_key, key, keys) {
		struct current current;

		if (ask_current(key, &current) == 0 && current.parsed)
			update(&current.neighbor);
	}
}
