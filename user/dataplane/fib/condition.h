/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The ways of include/maps/conditions.h. Each takes over the holds on `hit` and `miss`, and is just
 * one of them where the test could not tell them apart.
 */
#pragma once

#include "base/addr.h"
#include "dataplane/fib/fwd_node.h"

struct fwd_node *condition_node(enum condition_test test, uint32_t value, struct fwd_node *hit,
				struct fwd_node *miss);
struct fwd_node *condition_addresses(const struct prefix *from, const struct prefix *to,
				     struct fwd_node *hit, struct fwd_node *miss);
/* To the route that a table has, or else to `miss`, which may be NULL. */
struct fwd_node *condition_routed(uint32_t table, struct fwd_node *miss);
/* To the host if the packet is for an address outside the VRFs, or else to `miss`. */
struct fwd_node *condition_local(struct fwd_node *miss);

/* The table in which a way does nothing but look the packet up; or 0. */
uint32_t condition_leak_table(const struct fwd_node *node);
struct masked_addr masked_addr_of(const struct prefix *prefix);
