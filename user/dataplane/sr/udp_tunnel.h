/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* MPLS over UDP (RFC 7510): the tunnels to next hops, and who may send into this node's own end. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "dataplane/fib/installer.h"

/* For labelled packets, to the tunnel's far end by the main table. Returns NULL, with why. */
struct fwd_node *udp_tunnel_node(const struct addr *far_end, char **obstacle);
