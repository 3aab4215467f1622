/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Turns the kernel's routes into forwarding nodes. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "kernel/mirror.h"

/*
 * `route` is the kernel's best for `key`. `steering` is as for fib_lookup(), and matters if some
 * packets must fall through to a shorter prefix.
 */
struct fwd_node *kernel_route_node(const struct route_key *key, const struct kernel_route *route,
				   bool steering);
/* A node that delivers to the host's stack, on this link. */
struct fwd_node *kernel_local_node(int ifindex);
/* A node for the packets that only the kernel can forward. */
struct fwd_node *kernel_only_node(void);
/* The first device that `route` leads to, or 0. */
int kernel_route_device(const struct kernel_route *route);
/*
 * Updates a next-hop object's group in place. Returns false if that is not possible, and the nodes
 * of its routes must be made again.
 */
bool kernel_nexthops_changed(const struct kernel_nexthops *nexthops);
