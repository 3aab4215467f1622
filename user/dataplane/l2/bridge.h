/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Bridges and their members. */
#pragma once

#include "dataplane/fib/match.h"
#include "model/ethernet.h"

struct bridge_state {
	ref_t ref; /* for installed_ref() */
	const struct bridge *bridge;
	uint32_t index;
	GQueue members; /* in the order of their chain in the map */
};

/* A circuit or a peer. */
struct member {
	struct match match; /* its way is that of unicast frames */
	struct fwd_node *flood;
	struct bridge_state *bridge; /* NULL while it is no member */
	uint32_t index;
	GList in_bridge;
};

/* The model has checked that it exists. */
struct bridge_state *bridge_named(const char *name);
/* NULL if there is none. */
struct member *member_at(uint32_t index);
struct member_entry *member_entry(const struct member *member);
/* From an identity to its struct member. Good until a pool next changes. */
GHashTable *members_by_identity(void);

/* Makes it a member of that bridge, if it is not yet, with the ways that it has now. */
void member_join(struct member *member, const char *bridge, const struct member_entry *entry);
void member_leave(struct member *member);
