/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The bytes that an SRv6 headend pushes, and the outer headers of any tunnel. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "model/security.h"

struct encap_plan {
	const GArray *segments; /* of struct addr, in travel order */
	enum encap_mode mode;
	struct addr source;	   /* none to use that of `srv6 set` */
	const struct key *key;	   /* or NULL */
	unsigned int argument_bit; /* where in the last segment Arg.FE2 goes, unless 0 */
	/*
	 * Unless this is NULL, the last segment is a placeholder for each route's service SID,
	 * which lies in this prefix.
	 */
	const struct prefix *services;
	uint32_t counter;
};

/* The forwarding node of an encap_entry. */
struct encap {
	struct fwd_node node;
	struct prefix last; /* covers every packet's last segment, or a UDP tunnel's far end */
	GList in_tunnels;
};

/* A queue of struct encap: those that push an outer header, and do not just insert an SRH. */
const GQueue *encap_tunnels(void);
/* Returns NULL for any other node, even one that shares an encapsulation's reference. */
const struct encap *encap_of(const struct fwd_node *node);
struct encap_entry *encap_entry_of(const struct encap *encap);
struct addr encap_source(const struct encap *encap);

/* Returns the node of a finished entry, REF_ENCAP or REF_UDP. Takes over the hold on `next`. */
struct fwd_node *encap_intern(enum ref_kind kind, const struct encap_entry *entry,
			      struct prefix last, struct fwd_node *next);

/*
 * Takes over the hold on `next`. Returns NULL, and says why in `obstacle`, if `next` is NULL or
 * there is no source address.
 */
struct fwd_node *encap_node(const struct encap_plan *plan, struct fwd_node *next, char **obstacle);
