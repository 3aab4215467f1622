/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a device's driver and offloads mean for XDP. Asks the kernel afresh on every call. */
#pragma once

#include "kernel/mirror.h"

/* Whether `link` takes XDP frames that span several buffers. False if the kernel does not say. */
bool offload_xdp_transmits_fragments(const struct link *link);
/* Unless 0, `link` takes XDP frames only from CPUs with a lower id. */
unsigned int offload_xdp_transmit_cpus(const struct link *link);
/* Whether its driver, or one below it, segments GSO packets of IP in IPv6. */
bool offload_segments_tunnels(const struct link *link);
/* Whether an skb that is sent there may be received again by this kernel. */
bool offload_may_loop_back(const struct link *link);

/*
 * Each of the rest returns NULL if all is well. Otherwise it returns, newly allocated, a phrase
 * that names the cause and the command that mends it, if one does.
 */

/* Why a frame that XDP redirects to `link` would vanish. `native`: it runs a native XDP program. */
char *offload_xdp_transmit_obstacle(const struct link *link, bool native);

/*
 * Why frames from `link` would reach XDP with unfinished checksums, or not at all: a veth peer that
 * offloads checksums, or an MTU above what the driver can give to XDP.
 */
char *offload_xdp_receive_obstacle(const struct link *link);

/* Why frames from `link` would reach XDP without their VLAN tag. */
char *offload_hidden_tag_obstacle(const struct link *link);
