/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Frames for a device that is stacked on a port, such as a bridge or VRRP's macvlan. The kernel
 * would route them as it does the port's own, so srbpf treats them as the port's.
 */
#pragma once

#include "packet.h"
#include "store.h"

KEYED(stacked_macs, BPF_MAP_TYPE_HASH, sizeof(struct stacked_mac), MAX_STACKED_MACS);

static __always_inline bool is_stacked_mac(__u16 port, const __u8 *mac)
{
	struct stacked_mac key = { .port = port };

	if (bpf_map_lookup_elem(&stacked_macs, &key))
		return true;
	__builtin_memcpy(key.mac, mac, sizeof(key.mac));
	return bpf_map_lookup_elem(&stacked_macs, &key);
}

static __always_inline bool is_for_stacked_device(ctx_t *ctx, struct packet *pkt)
{
	const struct eth *eth = frame_at(ctx, 0, sizeof(*eth));

	return eth && !(eth->destination[0] & 1) && is_stacked_mac(pkt->port, eth->destination);
}
SUBPROGRAM(is_for_stacked_device)
