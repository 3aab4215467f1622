/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The FIB: for each prefix of each table, the best of what is configured and what the kernel has.
 */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "kernel/mirror.h"
#include "model/objects.h"

/* Between equal prefixes, in order of precedence. */
enum fib_rank {
	RANK_SID,
	RANK_LOCAL, /* an address of this host */
	RANK_PLAIN, /* a route that has only next hops, and so counts as no steering */
	RANK_STEERING,
	RANK_SPF, /* a Prefix-SID */
	RANK_OTHER_ALGORITHM,
	RANK_KERNEL,
	RANK_LOCATOR, /* drops what nothing else in it is for */
	RANK_COUNT,
};

/* A configured object's wish for a prefix. It belongs to the caller, and starts zeroed. */
struct fib_claim {
	struct route_key key;
	enum fib_rank rank;
	struct fwd_node *node; /* NULL while it claims nothing */
	const struct object *object;
	struct fib_claim *next;
};

struct fib_result {
	struct prefix prefix;
	struct fwd_node *node; /* held; NULL if nothing matched */
	const struct object *object;
};

/* `changed` hears of each key whose candidates change. */
void fib_start(void (*changed)(const struct route_key *key));
void fib_stop(void);

/* Makes, moves or updates a claim. Takes over the hold on `way`. */
void fib_claim(struct fib_claim *claim, uint32_t table, const struct prefix *prefix,
	       struct fwd_node *node);
void fib_withdraw(struct fib_claim *claim);
const struct fib_claim *fib_first_claim(uint32_t table, const struct prefix *prefix);
/* What has the claimed prefix instead, newly allocated; or NULL. */
char *fib_rival(const struct fib_claim *claim);

void fib_route_changed(const struct route_key *key);
/* After a batch of claims. */
void fib_settle(void);
/* An interface has changed tables, and takes its addresses along. */
void fib_tables_changed(void);

/* Without `steering`, as if there were no steering routes. */
struct fib_result fib_lookup(uint32_t table, const struct addr *destination, bool steering);
/* The same, for the longest match that has all of a prefix. */
struct fib_result fib_covering(const struct route_key *covered, bool steering);
void fib_each(void (*visit)(const struct route_key *key, ref_t ref, void *context), void *context);
size_t fib_prefix_count(void);
size_t fib_table_count(void);
bool fib_has_table(uint32_t table);
