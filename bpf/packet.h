/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A packet on its way through the pipeline. Its network header is always at NETWORK; the Ethernet
 * header before it means nothing from the first change until the packet leaves. The exception is
 * ETHERTYPE_FRAME, where the whole frame is the packet.
 */
#pragma once

#include "base.h"

enum {
	NETWORK = sizeof(struct eth),
	ADDRESSES = offsetof(struct eth, type), /* the bytes before a VLAN tag */
};

enum packet_flag {
	PACKET_HMAC_REQUIRED = SID_HMAC_REQUIRED, /* its port requires one */
	PACKET_DECREMENTED = 1 << 1, /* this node has decremented the outermost TTL or hop limit */
	PACKET_ORIGINATED = 1 << 2,  /* by the daemon */
	PACKET_CUSTOMER = PORT_EDGE, /* from outside the domain, and not addressed to it */
	PACKET_ODD_SRH = 1 << 4,     /* its SRH may have flags or TLVs */
	PACKET_AUTHENTIC = 1 << 5,   /* an SRH of its outermost header had a good HMAC */
	PACKET_ELSEWHERE = 1 << 6,   /* if simply passed, it would not reach the host on its port */
	PACKET_ALERT = 1 << 7,	     /* it came under a Router Alert label */
	PACKET_HASHED = 1 << 8,	     /* in the replication device: the skb has its hash */
	PACKET_COPIED = 1 << 9,	     /* it has been copied for its O-flag */
	PACKET_WRAPS_CUSTOMER = 1 << 10, /* this node has encapsulated a PACKET_CUSTOMER */
	PACKET_LIMITED = 1 << 11,	 /* it has a `path_mtu` */
	PACKET_TO_VRF = 1 << 15, /* the kernel gets it as one that is sent to a VRF's device */
};

_Static_assert((int)PACKET_HMAC_REQUIRED == PORT_HMAC_REQUIRED, "a port hands it on as it is");

/* All that tc must know to go on where XDP left off. */
#define PROGRESS                                                                                 \
	ref_t next;                                                                              \
	__u32 table;                                                                             \
	__u32 hash; /* of its flow, or 0 until something needs it */                             \
	/* The SID or route on which the packet is counted, if it is forwarded in the end. */    \
	__u32 counter;                                                                           \
	__u32 counted_len;                                                                       \
	/* An ICMP error concerns the packet as it was before this node pushed headers on it. */ \
	__u32 own_table;                                                                         \
	__be16 own_type;                                                                         \
	__u16 pushed;                                                                            \
	__u16 inserted;                                                                          \
	__be16 type; /* the EtherType */                                                         \
	__u16 flags;                                                                             \
	__u16 port;                                                                              \
	/* In a bridge: its attachment circuit (0 for a peer), and its Arg.FE2. */               \
	__u32 member;                                                                            \
	__u16 fe2;                                                                               \
	/* The least MTU of its steering routes and segment lists, or 0. */                      \
	__u16 path_mtu;                                                                          \
	/* The route whose service SID ends the list that is pushed next. */                     \
	__u32 service;

struct progress {
	PROGRESS
};

struct packet {
	union {
		struct {
			PROGRESS
		};
		struct progress progress;
	};
	__u64 earlier;	     /* the two counters before `counter`, for a trace */
	__u32 len;	     /* of the frame */
	__u32 row;	     /* of the per-CPU arrays */
	__u32 mtu;	     /* of its route, or 0 */
	__u32 label;	     /* the stack entry last swapped, or popped off IP */
	struct vlan_tag tag; /* taken off as it came in, or zero */
	__u32 cursor;	     /* the position of a loop whose body is a subprogram */

	/* Why it stopped. */
	__u32 reason;
	__u32 detail;

	/* Offsets in the frame that walk() finds. */
	__u16 srh;	/* the active SRH; or else the last with no segments left, or 0 */
	__u16 srh_link; /* the Next Header field that names it */
	__u16 upper;	/* the upper-layer header, or 0 if an SRH is active */
	__u16 upper_link;
	__u8 upper_type;

#ifdef HOOK_HAS_GSO
	/* A GSO packet stands for `segments` frames, each with all its headers. */
	__u32 segments;
	__u32 segment_size;
	__u32 gso_payload;
#endif
};

#define IS_TYPE(ethertype, name) ((ethertype) == bpf_htons(ETHERTYPE_##name))

static __always_inline bool is_ip4(const struct packet *pkt)
{
	return IS_TYPE(pkt->type, IP4);
}

static __always_inline bool is_ip6(const struct packet *pkt)
{
	return IS_TYPE(pkt->type, IP6);
}

static __always_inline bool is_ip(const struct packet *pkt)
{
	return is_ip6(pkt) || is_ip4(pkt);
}

static __always_inline bool is_mpls(const struct packet *pkt)
{
	return IS_TYPE(pkt->type, LABELS);
}

static __always_inline bool is_frame(const struct packet *pkt)
{
	return IS_TYPE(pkt->type, FRAME);
}

static __always_inline bool is_tpid(__be16 type)
{
	return IS_TYPE(type, CTAG) || IS_TYPE(type, STAG);
}

/* Of two MTUs, where 0 is none. */
static __always_inline __u32 lower_mtu(__u32 a, __u32 b)
{
	return a && (!b || a < b) ? a : b;
}

/*
 * Lowers the packet's path MTU. That is kept apart from pkt->mtu until the packet leaves, because
 * the next indirect next hop overwrites pkt->mtu.
 */
static __always_inline void limit_path(struct packet *pkt, __u32 mtu)
{
	if (!mtu)
		return;
	pkt->path_mtu = lower_mtu(mtu, pkt->path_mtu);
	pkt->flags |= PACKET_LIMITED;
}

/* In assembly, or the compiler may take the field's address first, which the verifier forbids. */
#define CTX_POINTER(ctx, field)                                        \
	({                                                             \
		void *pointer;                                         \
		asm volatile("%0 = *(u32 *)(%1 + %2)"                  \
			     : "=r"(pointer)                           \
			     : "r"(ctx), "i"(offsetof(ctx_t, field))); \
		pointer;                                               \
	})

/* `size` bytes of the frame, or NULL if its first buffer ends before they do. */
static __always_inline void *frame_at(ctx_t *ctx, __u32 offset, __u32 size)
{
	void *start = CTX_POINTER(ctx, data);

	start += __builtin_constant_p(offset) ? offset : bounded(offset, 0x7fff);
	if (unlikely(start + size > CTX_POINTER(ctx, data_end)))
		return NULL;
	__builtin_assume(start != NULL);
	return start;
}

static __always_inline struct ip4 *ip4_header(ctx_t *ctx)
{
	return frame_at(ctx, NETWORK, sizeof(struct ip4));
}

static __always_inline struct ip6 *ip6_header(ctx_t *ctx)
{
	return frame_at(ctx, NETWORK, sizeof(struct ip6));
}

/* Stops with an ICMP Parameter Problem that points at `offset` in the frame. */
static __always_inline enum reason point_at(struct packet *pkt, __u32 offset, enum reason reason)
{
	pkt->detail = offset - NETWORK;
	return reason;
}

/* Notes that `len` bytes have come off the front, which exposes a packet of `table`. */
static __always_inline void note_exposed(struct packet *pkt, __u32 len, __u32 table)
{
	/* If this node pushed these bytes itself, errors still go to the original sender. */
	if (unlikely(pkt->pushed >= len)) {
		pkt->pushed -= len;
		return;
	}
	pkt->pushed = 0;
	pkt->flags &= ~PACKET_WRAPS_CUSTOMER;
	pkt->own_table = table;
	pkt->own_type = pkt->type;
	pkt->inserted = 0;
}
