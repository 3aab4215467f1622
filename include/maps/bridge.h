/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Bridges, their members and the addresses behind them. */
#pragma once

#include "maps/ref.h"

struct bridge_entry {
	__u32 first; /* member */
	__u32 limit;
	__u32 learned; /* packets increment it, and the daemon recounts it as it ages addresses */
	__u32 not_learned; /* frames whose source was not learned because of the limit */
};

/* An attachment circuit of a bridge, or one of its peers. */
struct member_entry {
	ref_t next;
	ref_t flood; /* where a peer's flooded copies go, or 0 if it gets none */
	__u32 bridge;
	__u32 sibling;
	__u32 counter;
	__u16 vlan;	     /* popped on ingress and pushed on egress; or 0 */
	__u16 fe2;	     /* its Ethernet segment (RFC 8986 §4.12), or 0 */
	union ip6_addr peer; /* the source of its packets; zero for an attachment circuit */
	__u64 identity;	     /* the same in every run of the daemon */
};

struct mac_key {
	__u16 bridge;
	__u8 mac[6];
};

struct mac_entry {
	__u32 member;
	__u32 seen; /* when, by settings.clock; 0 for a static address */
};
