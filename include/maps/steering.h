/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What steers a packet: routes and rules. */
#pragma once

#include "maps/conditions.h"

struct route_entry {
	ref_t next;	/* REF_NONE: look the packet up */
	__u32 counter;	/* or 0 */
	ref_t fallback; /* where to go if `next` has no valid policy, or 0 */
	__u16 mtu;	/* or 0; an entry that has one has no counter */
	/* It is the kernel's own route, so what the kernel sends has been through it already. */
	__u16 in_kernel;
	union ip6_addr service; /* the service SID that ends the policy's segment list, or zero */
};

/* A rule's condition on the source or the destination. */
struct rule_end {
	struct masked_addr addresses;
	__u16 first_port;
	__u16 last_port; /* 0 matches any port, and a packet that has none */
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
