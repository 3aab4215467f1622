/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The keys of lookups by address, and their cache. */
#pragma once

#include "maps/ref.h"

enum {
	TABLE_MAIN = 254,
	TABLE_UNCERTAIN =
		255, /* of an address that several VPNs have; no port has the local table */
};

/* An address of either family, with the table or link that it belongs to. */
struct scoped_addr {
	__u32 scope;
	__u32 is_ip4; /* the address is the first four bytes, the rest zero */
	__u8 bytes[16];
};

struct root_key {
	__u32 table;
	__u32 is_ip4;
};

/*
 * A prefix in one of the sets of the `domain` map, or in `vpn_addresses`. In the latter, `table` is
 * 1 for IPv4 and 0 for IPv6.
 */
struct fib_key {
	__u32 prefix_len; /* counts the table's bits too */
	__u32 table;
	__u8 bytes[16];
};

enum {
	FIB_TABLE_BITS = 32,
	FIB_CACHE_BITS = 11,
};

/* What is asked about an address. */
enum question {
	ASK_IP6,
	ASK_IP4,
	ASK_OUTSIDER, /* like ASK_IP6, for a packet that may not address the domain */
	ASK_SOURCE,   /* whether it may be a source; the table is a `source_check` */
	/* What the table itself has, whatever the ip rules say. */
	ASK_TABLE_IP6,
	ASK_TABLE_IP4,
	QUESTIONS = 8,
};

enum source_check {
	SOURCE_AT_SID,
	SOURCE_AT_EDGE,
};

/* A recent lookup. It is valid only while `stamp` is of the current generation. */
struct fib_cache_entry {
	union ip6_addr destination;
	__u64 stamp; /* the generation plus the question */
	__u32 table;
	ref_t ref;
};

/* The "tables" of the `domain` map. The index of an entry is the length of its prefix. */
enum domain_set {
	DOMAIN_ADDRESSES = 1, /* blocks, locators, and SIDs that have an argument */
	DOMAIN_SOURCES,
	DOMAIN_TUNNELS_IP4, /* the sources of MPLS over UDP */
	DOMAIN_TUNNELS_IP6,
};
