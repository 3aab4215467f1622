/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Turns a route of Linux that has segments or labels into a route, a label or a SID of srbpf's. */
#pragma once

#include "kernel/mirror.h"
#include "model/model.h"

/* Whether a hop of the route has SRv6 or labels. Any other route is the mirror's business. */
bool route_is_sr(const struct kernel_route *route);
/* As ip(8) would name it: "10.0.0.0/8 table 7", "label 16001". */
char *route_name(const struct route_key *key);

/*
 * The object for such a route, ready for rib_put(); or NULL, and why. `tunnel_source` is that of
 * `ip sr tunsrc`, and may be no address.
 */
struct object *translate(const struct route_key *key, const struct kernel_route *route,
			 const struct model *model, const struct addr *tunnel_source,
			 GError **error);
