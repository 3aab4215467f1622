/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The forwarding graph.
 *
 * A lookup gives a packet a reference, a ref_t, which names an entry of an array map. That entry
 * does one thing, such as count, push headers or pick a next hop, and has the reference to follow
 * next. The entries thus form a graph that leads from prefixes down to adjacencies. A struct
 * fwd_node is the daemon's side of one reference. It knows what the entry does not: who needs it,
 * what lies above it, and whether packets sent to it would get anywhere.
 *
 * The kinds of node
 *
 *   adjacency       A leaf: a neighbour on a link (adjacency.h).
 *   plain           A reference with no entry of its own, such as a drop (fwd_plain()).
 *   constant entry  A route's counter, a SID, an operation on labels (fwd_entry()), an
 *                   encapsulation (sr/encap.h), or a test of the packet (condition.h).
 *   next-hop group  An indirect next hop: one word that names the child in use, or an entry of
 *                   `groups` that shares flows among several (nh_group.h).
 *
 * Recursive next hops (resolver.h), policies (sr/policy_group.h) and steering by colour are all
 * next-hop groups. They differ only in where their children come from.
 *
 * An example
 *
 *   policy add gold color 10 endpoint fc00:0:3::
 *   path add gold preference 200 segments fc00:0:a::,fc00:0:3::
 *   path add gold preference 100 segments fc00:0:b::,fc00:0:3::
 *   route add 10.2.0.0/16 policy gold
 *
 * Linux routes fc00:0:a::/48 through eth0 and eth1, and fc00:0:b::/48 through eth2. Each node is
 * shown with the map entry that it becomes:
 *
 *   10.2.0.0/16                               trie            ROUTE 1
 *   route                                     routes[1]       counter, fallback, INDIRECT 1
 *    `- group of policy gold                  indirects[1]    ENCAP 1
 *        |- tier 0: gate                      none
 *        |   `- encapsulation                 encaps[1]       IPv6 and SRH, INDIRECT 2
 *        |       `- resolver of fc00:0:a::    indirects[2]    INDIRECT 3
 *        |           `- group of the route    indirects[3]    GROUP 1
 *        |               |                    groups[1]       ADJACENCY 1, ADJACENCY 2
 *        |               |- adjacency         adjacencies[1]  eth0, MAC addresses, MTU
 *        |               `- adjacency         adjacencies[2]  eth1, ...
 *        `- tier 1: gate                      none
 *            `- encapsulation                 encaps[2]       IPv6 and SRH, INDIRECT 4
 *                `- resolver of fc00:0:b::    indirects[4]    ADJACENCY 3
 *                    `- adjacency             adjacencies[3]  eth2, ...
 *
 * A packet is looked up once. It then reads routes[1], indirects[1], encaps[1], indirects[2] and
 * [3], groups[1] and an adjacency. The standby path is complete in the maps, and merely unused.
 *
 * Sharing
 *
 * A node is found by its type and a key, which is usually the bytes of its entry. Asking for a
 * node that exists returns that node. The key has the references of the children, so graphs are
 * built from the bottom up, and equal subgraphs are one subgraph. A second route into gold
 * shares everything from the policy's group down, and all of Linux's routes that have the same next
 * hops share one group.
 *
 * A node's reference never changes, and what an entry refers to changes only in an indirect next
 * hop. To change anything else, build the new node, put it in place, and release the old one.
 *
 * Holds
 *
 * Nodes count their holders. A function that returns a node returns a hold on it, which the caller
 * must release or pass on. One that takes a node in a struct fwd_child, or as `next`, takes over
 * the hold, so calls nest: fwd_counted(counter, resolver_get(&addr)). The last release retires the
 * node's entry and releases its children. A packet may still be reading that entry, so its pool
 * reuses it only after an RCU grace period.
 *
 * Failures
 *
 * An adjacency is usable unless its link is down or its neighbour does not answer. As a rule, any
 * other node is usable if one of its children is. A change travels up through the parents, and
 * stops at the first node whose own usability stays the same. Each group on the way picks its
 * members again: the usable children of the lowest tier that has any.
 *
 * When eth0 loses its carrier, indirects[3] becomes ADJACENCY 2. That group is still usable, so
 * nothing above it hears. When eth1 fails too, the group, the resolver, the encapsulation and the
 * gate become unusable, and indirects[1] becomes ENCAP 2. That one write moves all the traffic,
 * whether one route leads into the policy or a million, and a packet takes either the old path or
 * the new one. When S-BFD finds a list dead it closes the gate, with the same result.
 *
 * With no valid path left, indirects[1] becomes REASON_NO_POLICY, and packets take the fallback of
 * their route. fwd_obstacle() walks down the graph to tell an operator the cause.
 */
#pragma once

#include <glib.h>

#include "dataplane/maps/pool.h"

struct fwd_node;

/* Every member is optional. */
struct fwd_type {
	/* Called when the children are replaced, or one becomes usable or ceases to be. */
	void (*child_changed)(struct fwd_node *node);
	/* Says why the node does not forward. After NULL, its children are asked. */
	char *(*obstacle)(const struct fwd_node *node);
	void (*destroy)(struct fwd_node *node);
};

struct fwd_child {
	struct fwd_node *to;
	uint32_t weight;
	uint32_t tier; /* a group uses only its usable children of the lowest tier */
	GList in_parents;
};

struct fwd_node {
	const struct fwd_type *type;
	GBytes *identity;
	ref_t ref;
	unsigned int holds;
	bool usable;	       /* a group that has a choice may send packets to it */
	bool closed;	       /* it is unusable even if a child is usable */
	bool always_usable;    /* it is usable even if no child is */
	bool sticky;	       /* a group takes it even while it is not usable */
	struct fwd_node *kept; /* a node that its entry refers to, and that is no child */
	unsigned int child_count;
	struct fwd_child *children;
	GQueue parents;
};

/* Returns a hold on the node that has this type and key, or NULL if there is none. */
struct fwd_node *fwd_find(const struct fwd_type *type, const void *key, size_t key_size);
/* Makes a node at the start of `size` zeroed bytes. The caller sets its reference. */
void *fwd_new(const struct fwd_type *type, const void *key, size_t key_size, size_t size);
struct fwd_node *fwd_hold(struct fwd_node *node);
void fwd_release(struct fwd_node *node);

/* Replaces the children, which must be in order of tier. Takes over the holds on the new ones. */
void fwd_set_children(struct fwd_node *node, const struct fwd_child *children, unsigned int count);
/* Each of these two passes any change on to the parents, up to the top of the graph. */
void fwd_set_usable(struct fwd_node *node, bool usable);
void fwd_set_closed(struct fwd_node *node, bool closed);
/* Takes over the hold on `kept`, which may be NULL. */
void fwd_keep(struct fwd_node *node, struct fwd_node *kept);
/* Says why a packet would get nowhere, in a new string. Returns NULL if it would get out. */
char *fwd_obstacle(const struct fwd_node *node);

/* A node whose reference needs no map entry of its own. `next` may be NULL. */
struct fwd_node *fwd_plain(ref_t ref, struct fwd_node *next);
struct fwd_node *fwd_drop(enum reason reason);
/* A node that has the packet looked up afresh, with the headers that it has by then. */
struct fwd_node *fwd_lookup(void);
struct fwd_node *fwd_counted(uint32_t counter, struct fwd_node *next);
/*
 * Returns NULL, in place of a node that cannot be built. Puts the reason in `obstacle`, unless that
 * already has one.
 */
struct fwd_node *fwd_obstructed(char **obstacle, const char *format, ...) G_GNUC_PRINTF(2, 3);
/*
 * A node for a constant map entry of `size` bytes, in the pool of `kind`. `next` is the node that
 * the entry leads to, or NULL.
 */
struct fwd_node *fwd_entry(enum ref_kind kind, const void *entry, size_t size,
			   struct fwd_node *next);
