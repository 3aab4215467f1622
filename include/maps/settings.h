/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What holds for the whole node. */
#pragma once

#include "maps/punt.h"

enum {
	DIRECT_IFINDEXES = 16384,
	DIRECT_TABLES = 1024,
};

enum node_mode {
	NODE_CHECK_SOURCES = 1 << 0, /* there is a domain source */
	NODE_VERIFY = 1 << 1,	     /* there is a key */
	NODE_PIPE = 1 << 2,	     /* the pipe model of TTL (RFC 3443 §3.2) */
	NODE_RULES = 1 << 3,
	NODE_WEAK_ORDER = 1 << 4,    /* the CPU may let one load overtake another */
	NODE_DOMAIN = 1 << 5,	     /* there is a domain block or source */
	NODE_VPN_ADDRESSES = 1 << 6, /* the host has an address in a VPN that is no VRF */
	NODE_TRACE = 1 << 7,
	NODE_IP_RULES = 1 << 8, /* some table has conditions compiled from ip rules */
	NODE_PROXY_ND = 1 << 9,
	NODE_UDP_TUNNELS = 1 << 10, /* MPLS over UDP ends here */
};

struct settings {
	/* A multiple of QUESTIONS. It advances after every change that a lookup could see. */
	__u64 generation;
	__u64 key_generation;
	__u64 hash_seed;
	__u32 instance; /* tells one run of the daemon from the next */
	__u32 modes;
	__u32 counters_per_row;
	__u32 ports_per_row;
	__u32 daemon_row; /* the row of the per-CPU arrays that injected packets use */
	__u32 clock;	  /* seconds, as of the daemon's last tick */
	__u32 zero;
	__u32 first_rule;
	__u32 oam_rate; /* copies a second, on each CPU */
	/* The ends of the replication device, or 0. */
	__u32 replicator_out;
	__u32 replicator_in;
	__u64 daemon_cookie;	   /* of the socket that the daemon sends from */
	__u16 tc_fallback_key;	   /* random, like `instance` */
	__be16 reflected_ports[2]; /* S-BFD's and STAMP's, or 0 */
	struct injection injection;
	ref_t roots[2 * DIRECT_TABLES]; /* of IPv6 and IPv4; higher tables are in `root_hash` */
	__u16 port_by_ifindex[DIRECT_IFINDEXES]; /* higher indexes are in `port_hash` */
};
