/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Changes to an skb's layout. The helpers were made for IP tunnels: bpf_skb_adjust_room() refuses
 * unless skb->protocol is IP, and no helper sets that field directly.
 */
#pragma once

#include <asm-generic/errno.h>

#include "packet.h"
#include "store.h"

/* Keeps the sender's segment size, so that an MTU that is too small is reported and not hidden. */
#define KEEP_SEGMENTS BPF_F_ADJ_ROOM_FIXED_GSO

enum {
	/* The kernel shrinks no packet to less than the header that skb->protocol promises. */
	SHORTEST_SHRUNK = NETWORK + sizeof(struct ip4),
	ENCAP_L2_SHIFT = 56, /* BPF_ADJ_ROOM_ENCAP_L2_SHIFT */
	FINISHED = 0x5b9f5e17,
	DELIVERED = 0x5b9fde11,
};

static __always_inline struct vlan_tag skb_hidden_tag(const struct __sk_buff *skb)
{
	if (!skb->vlan_present)
		return (struct vlan_tag){};
	return (struct vlan_tag){ skb->vlan_proto, bpf_htons(skb->vlan_tci) };
}

/*
 * Popping a tag out of the data makes the kernel read the protocol again. This overwrites the
 * EtherType, and discards a hidden tag.
 */
__weak __noinline int skb_reread_protocol(struct __sk_buff *skb, __be16 type)
{
	__be16 tpid = bpf_htons(ETHERTYPE_CTAG);

	if (bpf_skb_store_bytes(skb, ADDRESSES, &type, sizeof(type), 0) ||
	    (!skb->vlan_present && bpf_skb_vlan_push(skb, tpid, 0)))
		return -1;
	return bpf_skb_vlan_push(skb, tpid, 0) || bpf_skb_vlan_pop(skb) || bpf_skb_vlan_pop(skb);
}

static __always_inline long skb_set_protocol(struct __sk_buff *skb, __be16 type)
{
	return likely(skb->protocol == type) ? 0 : skb_reread_protocol(skb, type);
}

static __always_inline long adjust_room(struct __sk_buff *skb, int len, __u64 flags)
{
	return bpf_skb_adjust_room(skb, len, BPF_ADJ_ROOM_MAC, KEEP_SEGMENTS | flags);
}

/* Adds or removes bytes at NETWORK, in a packet of any type. skb->protocol may change. */
__weak __noinline int skb_resize(struct __sk_buff *skb, int len)
{
	if (len < 0 && (int)skb->len < SHORTEST_SHRUNK - len &&
	    bpf_skb_change_tail(skb, SHORTEST_SHRUNK - len, 0))
		return -1;
	if (!adjust_room(skb, len, 0))
		return 0;
	return skb_reread_protocol(skb, bpf_htons(ETHERTYPE_IP4)) || adjust_room(skb, len, 0);
}

/*
 * Tells the kernel that it is a tunnel, which GSO needs. The kernel records only one level and
 * refuses a second, which is then pushed without the flag.
 */
static __always_inline long skb_push_tunnel(struct __sk_buff *skb, __u32 len, __be16 inner)
{
	return skb_set_protocol(skb, inner) ||
	       (adjust_room(skb, (int)len, BPF_F_ADJ_ROOM_ENCAP_L3_IPV6) &&
		adjust_room(skb, (int)len, 0));
}

/*
 * Reads skb->encapsulation, by asking for a tunnel that is too short for its own inner header. The
 * kernel refuses that either way, but with EALREADY if the skb is already marked as a tunnel.
 */
static __always_inline bool skb_claims_tunnel(struct __sk_buff *skb)
{
	const __u64 inner_header = 1ULL << ENCAP_L2_SHIFT;

	return adjust_room(skb, 0, BPF_F_ADJ_ROOM_ENCAP_L3_IPV6 | inner_header) == -EALREADY;
}

static __always_inline long skb_pop(struct __sk_buff *skb, __u32 len, __be16 type)
{
	const __u32 difference = sizeof(struct ip6) - sizeof(struct ip4);

	/*
	 * Linux 6.1 has no flag for the inner family. Turning IPv6 into IPv4 cuts the difference.
	 */
	if (IS_TYPE(type, IP4) && IS_TYPE(skb->protocol, IP6) && len > difference) {
		if (bpf_skb_change_proto(skb, type, 0))
			return -1;
		len -= difference;
	}
	return skb_resize(skb, -(int)len);
}

/*
 * Moves the frame's Ethernet header behind `len` new bytes at NETWORK, and restores a hidden tag.
 */
__weak __noinline int skb_wrap_frame(struct __sk_buff *skb, __u32 len)
{
	struct vlan_tag tag = skb_hidden_tag(skb);
	__u32 tag_len = tag.tpid ? sizeof(tag) : 0, at = NETWORK + len;
	struct eth eth;

	if (bpf_skb_load_bytes(skb, 0, &eth, sizeof(eth)) ||
	    (tag_len && skb_reread_protocol(skb, bpf_htons(ETHERTYPE_IP4))) ||
	    skb_resize(skb, (int)(len + sizeof(eth) + tag_len)))
		return -1;
	return bpf_skb_store_bytes(skb, at, &eth, ADDRESSES, 0) ||
	       (tag_len && bpf_skb_store_bytes(skb, at + ADDRESSES, &tag, sizeof(tag), 0)) ||
	       bpf_skb_store_bytes(skb, at + ADDRESSES + tag_len, &eth.type, sizeof(eth.type), 0);
}

/* Leaves only the frame that begins `len` bytes after NETWORK, as if it had just been received. */
__weak __noinline int skb_unwrap_frame(struct __sk_buff *skb, __u32 len)
{
	struct eth eth;

	if (bpf_skb_load_bytes(skb, NETWORK + len, &eth, sizeof(eth)) ||
	    skb_resize(skb, -(int)(len + sizeof(eth))))
		return -1;
	/* If the protocol were a TPID, the kernel would pop the tag as it reread the protocol. */
	if (skb_set_protocol(skb, is_tpid(eth.type) ? bpf_htons(ETHERTYPE_FRAME) : eth.type))
		return -1;
	return bpf_skb_store_bytes(skb, 0, &eth, sizeof(eth), 0) != 0;
}

/*
 * Discards the NIC's checksum of the packet as it arrived, which no longer holds. Only a change of
 * length makes the kernel do that.
 */
static __always_inline void skb_forget_checksum(struct __sk_buff *skb)
{
	__u32 len = skb->len;

	if (!skb->gso_size && bpf_csum_update(skb, 0) >= 0 && !bpf_skb_change_tail(skb, len + 1, 0))
		bpf_skb_change_tail(skb, len, 0);
}

/*
 * Tells the egress program to leave the packet alone. The mark cannot go stale, since the IP stack
 * wipes the control block of whatever it receives.
 */
static __always_inline void skb_mark_finished(struct __sk_buff *skb)
{
	skb->cb[0] = FINISHED;
	skb->cb[1] = ~FINISHED;
}

static __always_inline bool skb_is_finished(const struct __sk_buff *skb)
{
	return skb->cb[0] == FINISHED && skb->cb[1] == ~(__u32)FINISHED;
}

/*
 * Tells the port on which the packet arrives anew to pass it up. A veth keeps the control block, so
 * the mark names this node.
 */
static __always_inline void skb_mark_delivered(struct __sk_buff *skb)
{
	skb->cb[0] = DELIVERED;
	skb->cb[1] = settings.instance;
}

static __always_inline bool skb_take_delivered(struct __sk_buff *skb)
{
	if (likely(skb->cb[0] != DELIVERED) || skb->cb[1] != settings.instance)
		return false;
	skb->cb[0] = skb->cb[1] = 0;
	return true;
}
