/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Bare ports: those with no Ethernet header, such as WireGuard, GRE and tun. A packet that srbpf
 * takes is given an Ethernet header, and is then like any other. No helper could take it off again,
 * so bare.c first decides whether the packet is srbpf's or the kernel's, without changing it.
 *
 * Most such devices have nothing in front of the network header. Multipoint GRE has its outer IP
 * and GRE headers there, and an IPsec interface may have what is left of the outer frame. All that
 * is called the link header.
 */
#pragma once

#include "hook/skb.h"
#include "packet.h"

enum {
	LINK_HEADER_BITS = 7,
	MAX_LINK_HEADER = (1 << LINK_HEADER_BITS) - 1,
};

/*
 * These are classify() and classify_outgoing() for bare packets. They leave `pkt` as it will be
 * once the packet has its Ethernet header.
 */
int bare_classify_arrival(struct __sk_buff *skb, struct packet *pkt);
int bare_classify_departure(struct __sk_buff *skb, struct packet *pkt);

/* For a packet that has been classified, and is still bare. */
static __always_inline __u32 link_header_len(const struct __sk_buff *skb, __u32 len_as_frame)
{
	return skb->len + NETWORK - len_as_frame;
}

/* Only popping a VLAN tag shortens a link header, so four of its bytes are disguised as a tag. */
__weak __noinline int skb_shorten_link_header(struct __sk_buff *skb)
{
	const __be16 types[] = { bpf_htons(ETHERTYPE_CTAG), 0, bpf_htons(ETHERTYPE_IP4) };

	return bpf_skb_store_bytes(skb, ADDRESSES, types, sizeof(types), 0) ||
	       bpf_skb_vlan_push(skb, types[0], 0) || bpf_skb_vlan_push(skb, types[0], 0) ||
	       bpf_skb_vlan_pop(skb) || bpf_skb_vlan_pop(skb) || bpf_skb_vlan_pop(skb);
}

/*
 * Replaces the link header by an Ethernet header with zero addresses. The skb is then `len` long.
 */
__weak __noinline int skb_add_ethernet(struct __sk_buff *skb, __u32 len)
{
	const __u32 step = sizeof(struct vlan_tag);
	__u32 had = link_header_len(skb, len);
	struct eth eth = { .type = skb->protocol };

	if (bpf_skb_change_head(skb, had <= NETWORK ? NETWORK - had : (NETWORK - had) % step, 0) ||
	    (skb->vlan_present && bpf_skb_vlan_pop(skb)))
		return -1;
	for (__u32 i = 0; i < MAX_LINK_HEADER / step && skb->len > len; i++)
		if (skb_shorten_link_header(skb))
			return -1;
	return skb->len != len || skb_set_protocol(skb, eth.type) ||
	       bpf_skb_store_bytes(skb, 0, &eth, sizeof(eth), 0);
}
