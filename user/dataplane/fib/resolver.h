/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Lookups that the daemon does, and follows, so that packets need not. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "kernel/mirror.h"

/* A first segment, in the main table but for steering routes: the packet is not steered again. */
struct fwd_node *resolver_get(const struct addr *addr);
/* The same, as Linux finds it for one of its own routes in `table`: by the VRF and the ip rules. */
struct fwd_node *resolver_get_as_kernel(uint32_t table, const struct addr *source,
					const struct addr *addr);
/* What would have all of a prefix, were there no steering routes. */
struct fwd_node *resolver_get_covering(const struct route_key *key);
/* What would have all of a prefix, were the prefix not there. */
struct fwd_node *resolver_get_shorter(const struct route_key *key, bool steering);
/* An endpoint, if the main table steers it under labels. */
struct fwd_node *resolver_get_lsp(const struct addr *endpoint);

/* `changed` hears of each that may have another answer. */
void resolvers_observe(void (*changed)(const struct fwd_node *resolver));
void resolvers_route_changed(const struct route_key *key);
void resolvers_rules_changed(void);
void resolvers_settle(void);
