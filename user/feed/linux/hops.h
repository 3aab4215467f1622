/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Fills in the parts that routes, labels and SIDs have in common, from the kernel's next hops. */
#pragma once

#include "command/build.h"
#include "kernel/mirror.h"

/* Appends to a list of next hops. `via` is NULL for frames. Returns NULL if it is refused. */
struct nexthop *add_nexthop(GArray **nexthops, const struct addr *via, int ifindex, uint32_t weight,
			    GError **error);
/* A tunnel without labels gives implicit null. */
void add_tunnel_labels(GArray **labels, const struct lwtunnel *tunnel);
void add_tunnel_segments(GArray **segments, const struct lwtunnel *tunnel);
/*
 * Sets the HMAC key and the source address. `source` is NULL where that of `srv6 set` applies. If
 * it is no address, the one that Linux would choose is taken.
 */
bool set_outer_header(struct target *target, const struct kernel_hop *hop,
		      const struct addr *source, GError **error);
