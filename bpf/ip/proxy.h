/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Proxy neighbour discovery. A neighbour confirms an address by a unicast solicitation to it (RFC
 * 4861 §7.3.3). For a proxied address that looks like a packet to forward, but the kernel must get
 * it and answer.
 */
#pragma once

#include "boundary/boundary.h"

/* The scope is the link's ifindex, or 0 for every link. */
KEYED(proxied, BPF_MAP_TYPE_HASH, sizeof(struct scoped_addr), MAX_NEIGHBORS);

static __always_inline bool is_for_proxy(ctx_t *ctx, struct packet *pkt)
{
	const struct port_entry *port = entry_at(ports, pkt->port);
	struct scoped_addr key = { .scope = port->ifindex };
	const struct ip6 *ip = ip6_header(ctx);

	if (!is_ip6(pkt) || !ip || !is_neighbor_discovery(ctx, NETWORK))
		return false;
	__builtin_memcpy(key.bytes, &ip->destination, sizeof(key.bytes));
	if (bpf_map_lookup_elem(&proxied, &key))
		return true;
	key.scope = 0;
	return bpf_map_lookup_elem(&proxied, &key);
}
SUBPROGRAM(is_for_proxy)
