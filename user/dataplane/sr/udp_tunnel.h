/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* MPLS over UDP (RFC 7510): the tunnels to next hops, and who may send into this node's own end. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "dataplane/fib/installer.h"

/*
 * Returns a node that tunnels labelled packets to `far_end`, which is resolved in the main table.
 * It fails as the functions of nexthops.h do.
 */
struct fwd_node *udp_tunnel_node(const struct addr *far_end, char **obstacle);
