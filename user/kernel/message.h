/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Parses messages about routes and next hops. Keeps no state, and trusts only nlmsg_len. */
#pragma once

#include <linux/netlink.h>

#include "kernel/mirror.h"

enum parsed {
	PARSED,
	PARSED_IRRELEVANT, /* of another family, a cached clone, or a reserved label */
	PARSED_MALFORMED,
};

/* The `ifindex` of an action with a `vrftable`, which gives the packet to that table's device. */
enum {
	DEVICE_OF_VRFTABLE = -1
};

/* A hop as a message lists it. It compares as memory. */
struct listed_hop {
	struct kernel_hop hop;
	uint32_t dead;
};

struct route_message {
	struct route_key key;
	struct kernel_route route; /* without `next`, `nexthops` and `source` */
	struct prefix source;	   /* of length 0 if it has none */
	uint32_t selector;	   /* a digest of the TOS or the source prefix, or 0 */
	uint32_t variant;	   /* a digest of all else that tells two IPv4 routes apart */
	int8_t preference;	   /* RFC 4191 §2.1: -1, 0 or 1 */
	uint32_t nexthop_id;	   /* if not 0, there are no hops */
	GArray *hops; /* of struct listed_hop; the caller provides it, and it is refilled */
};

struct group_member {
	uint32_t id;
	uint32_t weight;
};

struct nexthop_message {
	uint32_t id;
	bool blackhole;
	struct listed_hop hop; /* unless it is a blackhole or has members */
	GArray *members; /* of struct group_member; the caller provides it, and it is refilled */
};

enum parsed message_parse_route(const struct nlmsghdr *message, struct route_message *route);
enum parsed message_parse_nexthop(const struct nlmsghdr *message, struct nexthop_message *nexthop);
