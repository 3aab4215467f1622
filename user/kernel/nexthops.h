/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The shared sets of hops that routes point at: those that a route lists, and next-hop objects. */
#pragma once

#include "kernel/message.h"

void nexthops_start(void);
void nexthops_stop(void);
void nexthops_read(const struct nlmsghdr *message);
/* After a dump of the objects, in which a group may come before its members. */
void nexthops_resolve(void);
void nexthops_sweep(void);

/* Each returns a reference, to be given back with nexthops_release(). */
const struct kernel_nexthops *nexthops_hold(const struct kernel_nexthops *nexthops);
const struct kernel_nexthops *nexthops_of_route(const struct route_message *route);
const struct kernel_nexthops *nexthops_without(const struct kernel_nexthops *all,
					       const struct kernel_nexthops *some);
void nexthops_release(const struct kernel_nexthops *nexthops);

/* These two look at the hops that routes spell out, dead ones too, and disregard weights. */
unsigned int nexthops_count(const struct kernel_nexthops *nexthops);
unsigned int nexthops_count_shared(const struct kernel_nexthops *a,
				   const struct kernel_nexthops *b);

bool nexthops_use_link(int ifindex);
bool nexthops_dead_on_link(int ifindex);
