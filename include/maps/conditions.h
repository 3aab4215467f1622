/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Routing by more than a table and a destination: ip rules, source-specific routes, and routes that
 * are leaked from another VRF. Each is a chain of conditions, which a packet follows to a route.
 */
#pragma once

#include "maps/ref.h"

enum {
	MAX_CONDITIONS = 512 /* the most that one packet is tested against */
};

/* The test of a condition. A packet that passes goes to `hit`, and any other to `miss`. */
enum condition_test {
	IF_ROUTED,	/* table `value` has a route for it, which it takes in place of `hit` */
	IF_LOCAL,	/* the same, if that route is for an address of the host */
	IF_ADDRESSES,	/* its source is in `from` and its destination in `to` */
	IF_PORT,	/* it came in by port `value` */
	IF_POPPED,	/* it came in under labels */
	IF_ISOLATED,	/* it came in by an isolated port */
	IF_OTHER_TABLE, /* it is no longer in the table of its port */
	IF_UNTOUCHED,	/* it is unchanged, so the kernel can still have it as it came */
	IF_HAS_DSCP,
};

struct masked_addr {
	union ip6_addr prefix;
	union ip6_addr mask;
};

struct condition_entry {
	ref_t hit;
	ref_t miss;
	__u32 test;
	__u32 value;
	/* These exist only for IF_ADDRESSES. */
	struct masked_addr from, to;
};

/* The key of `table_nodes`. */
struct table_key {
	__u32 table;
	__u32 which;
};

enum table_node {
	/* The first condition for the table's packets, if ip rules apply to them. */
	TABLE_RULES_IP6,
	TABLE_RULES_IP4,
	TABLE_RULES_TO_HOST, /* for IPv6 to the host, if a rule may come before its `local` route */
	TABLE_VRF,	     /* the device by which the kernel can be given a packet of the table */
	TABLE_POPPED, /* the same for a packet that came under a label, unless its port will do */
};
