/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * This directory installs Ethernet services. ethernet.c has cross-connects, which tie an attachment
 * circuit to an SRv6 tunnel or a pseudowire, and the peers of bridges. macs.h has the MAC table.
 *
 * This header has bridges. A bridge's members are its attachment circuits and its remote peers. In
 * the map they form a linked list, which a flooded frame follows.
 */
#pragma once

#include "dataplane/fib/match.h"
#include "model/ethernet.h"

struct bridge_state {
	ref_t ref; /* for installed_ref() */
	const struct bridge *bridge;
	uint32_t index;
	GQueue members; /* in the order of their list in the map */
};

/* An attachment circuit or a peer. */
struct member {
	struct match match; /* its node is the one for unicast frames */
	struct fwd_node *flood;
	struct bridge_state *bridge; /* NULL while it is no member */
	uint32_t index;
	GList in_bridge;
};

/* The bridge must exist, which the model has checked. */
struct bridge_state *bridge_named(const char *name);
/* Returns NULL if no member has this index. */
struct member *member_at(uint32_t index);
struct member_entry *member_entry(const struct member *member);
/* Returns a table from identities to members, which is valid until a pool next changes. */
GHashTable *members_by_identity(void);

/* Adds the member to that bridge, if it is not yet there, and publishes its present nodes. */
void member_join(struct member *member, const char *bridge, const struct member_entry *entry);
void member_leave(struct member *member);
