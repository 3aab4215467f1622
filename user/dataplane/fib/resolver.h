/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Resolvers: recursive next hops. The daemon looks an address up once and keeps the answer current,
 * so that packets need no second lookup. A resolver is a next-hop group whose only child is that
 * answer.
 */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "kernel/mirror.h"

/*
 * Resolves a first segment in the main table. Steering routes are ignored, so that the packet is
 * not steered again.
 */
struct fwd_node *resolver_get(const struct addr *addr);
/* The same, as Linux finds it for one of its own routes in `table`: by the VRF and the ip rules. */
struct fwd_node *resolver_get_as_kernel(uint32_t table, const struct addr *source,
					const struct addr *addr);
/* Resolves to the route that would cover the whole prefix if there were no steering routes. */
struct fwd_node *resolver_get_covering(const struct route_key *key);
/* Resolves to the route that would cover the whole prefix if the prefix itself had none. */
struct fwd_node *resolver_get_shorter(const struct route_key *key, bool steering);
/* Resolves to the LSP to an endpoint, if the main table steers it under labels. */
struct fwd_node *resolver_get_lsp(const struct addr *endpoint);

/* `changed` is called with each resolver whose answer may have changed. */
void resolvers_observe(void (*changed)(const struct fwd_node *resolver));
/* These two only mark resolvers as stale. resolvers_settle() then looks each of them up once. */
void resolvers_route_changed(const struct route_key *key);
void resolvers_rules_changed(void);
void resolvers_settle(void);
