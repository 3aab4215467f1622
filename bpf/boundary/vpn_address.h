/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What the host sends into a VPN that is not a VRF. The kernel routes it by the main table. But a
 * customer can reach only the addresses of its own table's links, and an answer comes from the
 * address that was asked, so the source tells which VPN a packet belongs to.
 */
#pragma once

#include "ip/fib.h"

KEYED(vpn_addresses, BPF_MAP_TYPE_LPM_TRIE, sizeof(struct fib_key), MAX_VPN_ADDRESSES);

/* The table of the packet's source: a VPN's, TABLE_UNCERTAIN or TABLE_MAIN. */
static __always_inline __u32 table_of_source(struct __sk_buff *skb, const struct packet *pkt)
{
	struct fib_key key = { .prefix_len = FIB_TABLE_BITS + 128, .table = is_ip4(pkt) };
	const struct ip4 *ip4 = ip4_header(skb);
	const struct ip6 *ip6 = ip6_header(skb);
	const __u32 *table;

	if (is_ip4(pkt) && ip4)
		__builtin_memcpy(key.bytes, &ip4->source, sizeof(ip4->source));
	else if (ip6)
		__builtin_memcpy(key.bytes, &ip6->source, sizeof(ip6->source));
	table = bpf_map_lookup_elem(&vpn_addresses, &key);
	return table ? *table : TABLE_MAIN;
}

static __always_inline bool is_bound_to_port(struct __sk_buff *skb)
{
	const struct bpf_sock *socket = skb->sk;

	return socket && socket->bound_dev_if == skb->ifindex;
}

/* Whether the main table has the destination on the link that the packet is leaving by. */
static __always_inline bool is_for_neighbor(struct __sk_buff *skb, struct packet *pkt)
{
	const struct adjacency_entry *adjacency;
	union ip6_addr destination;
	ref_t ref;

	pkt->table = TABLE_MAIN;
	ref = CALL(look_up)(skb, pkt);
	if (ref == make_ref(REF_KERNEL, REASON_MARTIAN))
		return true;
	if (ref_kind(ref) != REF_ONLINK && ref_kind(ref) != REF_ADJACENCY)
		return false;
	adjacency = entry_at(adjacencies, ref_index(ref));
	if (adjacency->to.scope != skb->ifindex || !load_destination(skb, pkt, &destination))
		return false;
	return ref_kind(ref) == REF_ONLINK ||
	       (WORD64(adjacency->to.bytes) == destination.half[0] &&
		WORD64(adjacency->to.bytes + sizeof(__u64)) == destination.half[1]);
}
SUBPROGRAM(is_for_neighbor)

/*
 * Linux routes a reply from a link-local address like any other packet, whichever link the request
 * came by. No router would forward such a reply (RFC 4291 §2.5.6), so dropping it loses nothing and
 * prevents a leak.
 */
static __always_inline bool strays_from_link(struct __sk_buff *skb, struct packet *pkt)
{
	const struct ip6 *ip = ip6_header(skb);

	return is_ip6(pkt) && ip && ip6_is_link_scoped(&ip->source) &&
	       !CALL(is_for_neighbor)(skb, pkt);
}

/*
 * For a packet that the host itself sends. Leaves its table in pkt->table, and returns NOT_OURS if
 * the kernel has already chosen the right link.
 */
static __always_inline enum reason choose_own_table(struct __sk_buff *skb, struct packet *pkt)
{
	const struct port_entry *port = entry_at(ports, pkt->port);
	__u32 table = table_of_source(skb, pkt);

	if (table == TABLE_MAIN && strays_from_link(skb, pkt))
		return REASON_MARTIAN;
	if (table == TABLE_UNCERTAIN) {
		if (port->table == TABLE_MAIN || !is_bound_to_port(skb))
			return REASON_SHARED_ADDRESS;
		table = port->table;
	}
	if (table != TABLE_MAIN && table == port->table && CALL(is_for_neighbor)(skb, pkt))
		return NOT_OURS;
	pkt->table = table;
	return REASON_NONE;
}
SUBPROGRAM(choose_own_table)
