/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The forwarding nodes that test a packet (include/maps/conditions.h). Each function takes over the
 * holds on `hit` and `miss`. If the outcome of the test could make no difference, it returns one of
 * those two and makes no node.
 */
#pragma once

#include "base/addr.h"
#include "dataplane/fib/fwd_node.h"

struct fwd_node *condition_node(enum condition_test test, uint32_t value, struct fwd_node *hit,
				struct fwd_node *miss);
struct fwd_node *condition_addresses(const struct prefix *from, const struct prefix *to,
				     struct fwd_node *hit, struct fwd_node *miss);
/* Leads to the route that `table` has for the packet, or else to `miss`, which may be NULL. */
struct fwd_node *condition_routed(uint32_t table, struct fwd_node *miss);
/* Leads to the host if the packet is for its address outside the VRFs, or else to `miss`. */
struct fwd_node *condition_local(struct fwd_node *miss);

/* If a node does nothing but look the packet up in a table, returns that table; otherwise 0. */
uint32_t condition_leak_table(const struct fwd_node *node);
struct masked_addr masked_addr_of(const struct prefix *prefix);
