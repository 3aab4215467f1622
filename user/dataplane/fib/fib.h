/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The FIB: for each prefix of each table, the best of what is configured and what the kernel has.
 *
 * A configured object makes a claim on its prefix. The claims, the host's addresses and the
 * kernel's route compete by rank, and the winner's forwarding node (fwd_node.h) goes into the trie
 * that packets search. The losers stay, and take over when the winner goes.
 */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "kernel/mirror.h"
#include "model/objects.h"

/* What wins between equal prefixes, the strongest first. */
enum fib_rank {
	RANK_SID,
	RANK_LOCAL, /* an address of this host */
	RANK_PLAIN, /* a route that has only next hops, and so counts as no steering */
	RANK_STEERING,
	RANK_SPF, /* a Prefix-SID */
	RANK_OTHER_ALGORITHM,
	RANK_KERNEL,
	RANK_LOCATOR, /* drops the packets to a locator that match no SID */
	RANK_COUNT,
};

/* A configured object's claim on a prefix. It belongs to the caller, and starts zeroed. */
struct fib_claim {
	struct route_key key;
	enum fib_rank rank;
	struct fwd_node *node; /* NULL while it claims nothing */
	const struct object *object;
	struct fib_claim *next;
};

struct fib_result {
	struct prefix prefix;
	struct fwd_node *node; /* the caller releases it; NULL if nothing matched */
	const struct object *object;
};

/* `changed` is called with each key whose claims or kernel routes change. */
void fib_start(void (*changed)(const struct route_key *key));
void fib_stop(void);

/* Makes, moves or updates a claim. Takes over the hold on `node`. */
void fib_claim(struct fib_claim *claim, uint32_t table, const struct prefix *prefix,
	       struct fwd_node *node);
void fib_withdraw(struct fib_claim *claim);
const struct fib_claim *fib_first_claim(uint32_t table, const struct prefix *prefix);
/* If the claim has lost its prefix, says to what, in a new string. Otherwise returns NULL. */
char *fib_rival(const struct fib_claim *claim);

void fib_route_changed(const struct route_key *key);
/* Call this after a batch of claims: a SID may now hide one of the host's anycast addresses. */
void fib_settle(void);
/* An interface has changed tables, and takes its addresses along. */
void fib_tables_changed(void);

/* Finds the longest match. Unless `steering` is set, steering routes are ignored. */
struct fib_result fib_lookup(uint32_t table, const struct addr *destination, bool steering);
/* The same, for the longest match that covers the whole of a prefix. */
struct fib_result fib_covering(const struct route_key *covered, bool steering);
void fib_each(void (*visit)(const struct route_key *key, ref_t ref, void *context), void *context);
size_t fib_prefix_count(void);
size_t fib_table_count(void);
bool fib_has_table(uint32_t table);
