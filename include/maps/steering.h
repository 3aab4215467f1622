/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What steers a packet: routes and rules. */
#pragma once

#include "maps/conditions.h"

struct route_entry {
	ref_t next;		/* REF_NONE: look the packet up */
	__u32 counter;		/* or 0 */
	ref_t fallback;		/* taken if `next` has no valid policy, unless 0 */
	__u16 mtu;		/* or 0; an entry that has one has no counter */
	__u16 in_kernel;	/* it is the kernel's own, which has applied it to what it sends */
	union ip6_addr service; /* for the policy's list to end with, unless zero */
};

/* A rule's condition on the source or the destination. */
struct rule_end {
	struct masked_addr addresses;
	__u16 first_port;
	__u16 last_port; /* 0 for any, or none */
	__u32 zero;
};

/* A zero matches anything. */
struct rule_entry {
	__u32 sibling;
	ref_t next;
	__u32 table;
	__u16 port;
	__be16 type;
	__u16 protocol; /* plus one, as is `dscp` */
	__u16 dscp;
	struct rule_end ends[2];
};

struct rule_fields {
	union ip6_addr addresses[2];
	__u16 ports[2];
	__u8 has_ports;
	__u8 dscp;
};
