/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The ways that the kernel's routes take. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "kernel/mirror.h"

/* `route` is the best for `key`. `steering` is as for fib_lookup(), should it need a shorter
 * prefix. */
struct fwd_node *kernel_route_node(const struct route_key *key, const struct kernel_route *route,
				   bool steering);
/* Up to the host's stack, on this link. */
struct fwd_node *kernel_local_node(int ifindex);
/* For what only the kernel can forward. */
struct fwd_node *kernel_only_node(void);
/* The first device that `route` leads to, or 0. */
int kernel_route_device(const struct kernel_route *route);
/* Returns false if the ways of its routes must be made again. */
bool kernel_nexthops_changed(const struct kernel_nexthops *nexthops);
