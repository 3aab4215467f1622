/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The ways of include/maps/conditions.h. Each takes over the holds on `hit` and `miss`, and is just
 * one of them where the test could not tell them apart.
 */
#pragma once

#include "base/addr.h"
#include "dataplane/fib/way.h"

struct way *condition_way(enum condition_test test, uint32_t value, struct way *hit,
			  struct way *miss);
struct way *condition_addresses(const struct prefix *from, const struct prefix *to, struct way *hit,
				struct way *miss);
/* To the route that a table has, or else to `miss`, which may be NULL. */
struct way *condition_routed(uint32_t table, struct way *miss);
/* To the host if the packet is for an address outside the VRFs, or else to `miss`. */
struct way *condition_local(struct way *miss);

/* The table in which a way does nothing but look the packet up; or 0. */
uint32_t condition_leak_table(const struct way *way);
struct masked_addr masked_addr_of(const struct prefix *prefix);
