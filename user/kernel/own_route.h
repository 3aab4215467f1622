/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Asks the kernel how it would route a packet of the host's own, rules and all. */
#pragma once

#include "base/addr.h"
#include "kernel/netlink.h"

enum {
	OWN_ROUTE_LOCAL = -1, /* it is not a unicast route to a neighbour */
};

/* A question about the route of such a packet, to which more can be added. */
void route_query_begin(struct netlink_request *request, const struct addr *from,
		       const struct addr *to);
/* The link that the packet would leave by, OWN_ROUTE_LOCAL, or 0 if there is no route. */
int own_route_link(struct mnl_socket *socket, const struct addr *from, const struct addr *to);
