/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Packets on their way to the daemon, and from it. */
#pragma once

#include "maps/lookup.h"

/* Each has its own rate limit, so that a flood of one kind does not starve the others. */
enum punt_class {
	PUNT_CLASS_ERROR,
	PUNT_CLASS_HMAC,
	PUNT_CLASS_TOO_BIG,
	PUNT_CLASS_ECHO,
	PUNT_CLASS_FRAGMENT,
	PUNT_CLASS_NEIGHBOR,
	PUNT_CLASS_LSP_ECHO,
	PUNT_CLASS_OAM_COPY,
	PUNT_CLASS_REASSEMBLE,
	PUNT_CLASS_PATH_MTU,
	PUNT_CLASS_COUNT,
};

struct punt_budget {
	__u64 due[PUNT_CLASS_COUNT];
	__u64 uncopied; /* packets with the O-flag that the rate limit left uncopied */
} __attribute__((aligned(64)));

enum punt_flag {
	PUNT_ORIGINATED = 1 << 0, /* by the daemon itself */
	PUNT_PARTIAL = 1 << 1,	  /* `packet` is only the start of it */
	PUNT_CUSTOMER = 1 << 2,	  /* it is a customer's own */
};

/* A packet for the daemon, without its Ethernet header. */
struct punt {
	__u64 time; /* nanoseconds on the monotonic clock */
	__u16 reason;
	__u16 flags;
	__u16 port;
	__u16 pushed;	/* how many of its first bytes this node pushed */
	__u16 inserted; /* the length of an SRH that this node inserted behind those */
	__u16 zero;
	__be16 type;	 /* its EtherType */
	__be16 own_type; /* the EtherType of what follows the pushed bytes */
	__u32 own_table; /* the table in which that packet's source is reached */
	__u32 ifindex;	 /* where it came in */
	__u32 detail;	 /* an offset into it, an MTU, a SID's table or a reason */
	/*
	 * The top label stack entry as it arrived, if it has since been swapped or popped to expose
	 * IP.
	 */
	__u32 label;
	__u32 len;
	__u32 whole_len;
	struct scoped_addr to; /* the next hop, once chosen */
	__u8 packet[];
};

/* The Ethernet header of a reassembled packet, which the daemon sends into the replication device.
 */
struct reassembled {
	__u32 instance;
	__u32 table; /* the table that has its SID */
	__u16 port;  /* the port that its first fragment came in by */
	__u16 zero;
	__be16 type;
} __attribute__((packed));

/* An S-BFD or STAMP probe for a reflector, from its IP header on. */
struct probe_record {
	__u64 arrived; /* CLOCK_MONOTONIC */
	__u32 len;
	__u32 port;
	__u8 packet[1512];
};

/* The argument and the result of routing one of the daemon's own packets. */
struct injection {
	__u32 table;
	ref_t next;	 /* where to start, or 0 to look the packet up */
	__u32 customer;	 /* it concerns a customer's own packet */
	__u32 alert;	 /* a Router Alert label goes on top of any that it gets */
	__u32 rehearsal; /* 1 for a dry run, which is not sent and counts in a row of its own */
	__u32 ifindex;	 /* 0 if it was dropped or must wait */
	__u32 local;	 /* it is for this host, and `ifindex` has its destination address */
	/* The daemon will change it further, so it must not be queued for a neighbour. */
	__u32 unfinished;
	/* As in a punt. */
	__u32 reason;
	__u32 detail;
	__be16 type;
	struct scoped_addr to;
};
