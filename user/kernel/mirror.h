/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A copy of the kernel's links, addresses, neighbours, routes and rules, kept current by netlink.
 */
#pragma once

#include <event2/event.h>
#include <glib.h>
#include <net/ethernet.h>
#include <net/if.h>

#include "base/addr.h"
#include "kernel/lwtunnel.h"

struct link {
	int ifindex;
	char name[IF_NAMESIZE];
	char kind[16];	     /* "veth", "vlan", "vrf", "bond"...; empty for a physical device */
	unsigned short type; /* ARPHRD_* */
	unsigned int flags;  /* IFF_* */
	bool up;	     /* administratively, and with carrier */
	unsigned int mtu;
	uint8_t mac[ETH_ALEN];
	int master;	      /* the bond, bridge or VRF above it, or 0 */
	int lower;	      /* IFLA_LINK: a VLAN's parent, a veth's peer; or 0 */
	int lower_nsid;	      /* the namespace of `lower`, or -1 for ours */
	uint16_t vlan_id;     /* of a VLAN device */
	uint16_t vlan_proto;  /* its EtherType, in host order */
	bool takes_any_mac;   /* a macvlan in passthru mode */
	uint32_t vrf_table;   /* of a VRF device */
	uint32_t xdp_prog_id; /* whatever is attached, in any mode; or 0 */
	GArray *addresses;    /* of struct prefix, host bits kept; none that is tentative */
};

enum neighbor_state {
	NEIGHBOR_UNKNOWN, /* no entry, or one that nothing is resolving */
	NEIGHBOR_RESOLVING,
	NEIGHBOR_FAILED,
	NEIGHBOR_STALE, /* usable, until the kernel collects it */
	NEIGHBOR_VALID, /* usable: reachable, being probed, or permanent */
};

struct neighbor_key {
	int ifindex;
	struct addr addr;
	uint8_t zero[3];
};

struct neighbor {
	struct neighbor_key key;
	enum neighbor_state state;
	uint8_t mac[ETH_ALEN];
};

struct kernel_hop {
	struct neighbor_key to; /* without an address, the destination is on the link */
	uint32_t weight;	/* 1 or more */
	struct lwtunnel tunnel;
};

/*
 * The next hops of a route. Routes that name the same next-hop object, or list equal hops, share
 * one. A next-hop object's changes in place, whereas a listed set never changes.
 */
struct kernel_nexthops {
	uint32_t id; /* of the next-hop object, or 0 */
	bool blackhole;
	bool foreign; /* it is more than plain forwarding: a hop has a tunnel, or no link */
	GArray *hops; /* of struct kernel_hop; groups are flattened */
};

struct route_key {
	uint32_t table;
	struct prefix prefix;
	uint8_t zero[2];
};

/* An entry of the label table is a route too, of the family AF_MPLS. */
static inline bool route_key_is_label(const struct route_key *key)
{
	return key->prefix.addr.family == AF_MPLS;
}

static inline struct route_key route_key_of_label(uint32_t label)
{
	struct route_key key = { .prefix.addr.family = AF_MPLS };

	memcpy(key.prefix.addr.bytes, &label, sizeof(label));
	return key;
}

static inline uint32_t route_key_label(const struct route_key *key)
{
	uint32_t label;

	memcpy(&label, key->prefix.addr.bytes, sizeof(label));
	return label;
}

struct kernel_route {
	struct kernel_route *next; /* the next best route with the same key */
	uint32_t metric;
	uint16_t mtu;				/* the route's own, or 0 */
	uint8_t type;				/* RTN_* */
	uint8_t protocol;			/* RTPROT_* */
	bool selective;				/* applies only to some sources or TOS values */
	uint32_t source;			/* for mirror_source(); 0 if it goes by TOS */
	const struct kernel_nexthops *nexthops; /* never NULL, but may have no hops */
};

/*
 * Each call comes after the mirror has changed, and names what to read again, which may be gone. A
 * pointer into the mirror is valid until the next return to the event loop or mirror_catch_up(),
 * except that a kernel_nexthops lives until route() has been called for the last route using it.
 */
struct mirror_observer {
	void (*link)(int ifindex); /* or its addresses */
	void (*neighbor)(const struct neighbor_key *key);
	void (*route)(const struct route_key *key);
	void (*nexthops)(const struct kernel_nexthops *nexthops);
	void (*rules)(void);
	void (*settled)(void); /* ends a batch of the calls above */
};

/* Returns with everything read. */
bool mirror_start(struct event_base *loop, GError **error);
void mirror_stop(void);
/* Observers are called in the order that they were added. NULL removes them all. */
void mirror_observe(const struct mirror_observer *observer);
/* Not to be called by an observer. */
void mirror_forget(const struct mirror_observer *observer);
/* Takes in all that the kernel did before this call. Not to be called by an observer. */
void mirror_catch_up(void);

const struct link *mirror_link(int ifindex);
const struct link *mirror_link_named(const char *name);
/* Of struct link and of struct neighbor, for reading. */
GHashTable *mirror_links(void);
GHashTable *mirror_neighbors(void);
const struct neighbor *mirror_neighbor(const struct neighbor_key *key);

/* The best route with exactly this key, or NULL. Link-local and multicast prefixes are left out. */
const struct kernel_route *mirror_route(const struct route_key *key);
/* The same, but like Linux it skips a route whose hops are all dead, if there is another. */
const struct kernel_route *mirror_live_route(const struct route_key *key);
/* The same for the routes that follow `route` and apply to other sources, or to all. */
const struct kernel_route *mirror_next_selection(const struct kernel_route *route);
struct prefix mirror_source(const struct kernel_route *route);
void mirror_each_route(void (*visit)(const struct route_key *key));
size_t mirror_route_count(void);
/* How many messages about routes and next hops could not be read. */
uint64_t mirror_malformed(void);

/*
 * The table in which the kernel routes what arrives on `link`: by its VRF, an `iif` rule, or main.
 */
uint32_t mirror_ingress_table(const struct link *link, int family);

/* Has the kernel resolve or confirm a neighbour. Leaves a permanent entry alone. */
void mirror_solicit(const struct neighbor_key *key);
/* Asks the driver, and applies a change that the kernel has yet to announce. Not for observers. */
void mirror_check_carrier(int ifindex);
