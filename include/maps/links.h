/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Interfaces and neighbours. */
#pragma once

#include "maps/lookup.h"

/* A MAC address and the flags that must change with it. */
union mac_word {
	struct {
		__u8 mac[6];
		__u16 flags;
	};
	__u64 word;
};

enum port_flag {
	PORT_HMAC_REQUIRED = 1 << 0, /* the same bit as PACKET_HMAC_REQUIRED */
	PORT_TRANSIT = 1 << 1,	     /* forwards plain IP */
	PORT_ISOLATED = 1 << 2,	     /* the kernel would route its packets in the wrong table */
	PORT_EDGE = 1 << 3,	     /* the same bit as PACKET_CUSTOMER */
	PORT_TC = 1 << 4,	     /* tc is its first hook; otherwise XDP should have been */
	PORT_STACKED = 1 << 5,	     /* it has entries in `stacked_macs` */
	PORT_BARE = 1 << 6,	     /* it has no Ethernet header, and its address is zero */
};

struct port_entry {
	union mac_word link;
	__u32 table;
	ref_t circuit; /* the attachment circuit that takes all its frames, or 0 */
	__u32 ifindex;
	__u32 egress_table; /* where the host's own packets out of it were routed */
	__be16 tpid;	    /* of a VLAN device */
	__u16 reached_tc; /* tc sets it when a frame arrives behind XDP, and the daemon clears it */
};

/* An address that the kernel takes for its own when a frame comes in by the port. */
struct stacked_mac {
	__u16 port;
	__u8 mac[6]; /* or zero, for every unicast address */
};

/* A VLAN of a port, or VLANs in the table of an End.DX2V. */
struct circuit_key {
	__u32 scope; /* REF_PORT or REF_BRIDGE */
	__u16 outer;
	__u16 inner;
};

enum adjacency_flag {
	ADJACENCY_UNRESOLVED = 1 << 0,
	ADJACENCY_DOWN = 1 << 1,
	ADJACENCY_TC_FALLBACK = 1 << 2, /* XDP cannot transmit there */
	ADJACENCY_TAGGED = 1 << 3,	/* XDP transmits on the parent of a VLAN device */
	ADJACENCY_EDGE = 1 << 4,
};

/*
 * Peculiarities of a link's driver. They are kept apart from the adjacency's flags, because any of
 * those takes every packet off the shortest path through transmit().
 */
enum link_quirk {
	QUIRK_ONE_BUFFER = 1 << 0,	 /* it refuses multi-buffer XDP frames */
	QUIRK_KEEPS_CHECKSUM = 1 << 1,	 /* it may pass an skb on with a stale receive checksum */
	QUIRK_OFFLOADS_TUNNELS = 1 << 2, /* it trusts skb->encapsulation */
	QUIRK_BARE = 1 << 3,		 /* it takes no Ethernet header */
	/* These apply only to bare links, which have no Ethernet header. */
	QUIRK_ONLY_IP = 1 << 4,
	QUIRK_BY_NEIGHBOR = 1 << 5, /* the kernel's neighbour entry makes its header */
	QUIRK_BY_ROUTE = 1 << 6,    /* it finds the far end in the packet's kernel route */
};

struct adjacency_entry {
	union mac_word neighbor;
	union mac_word source;
	__u32 mtu;
	__u16 port; /* the port whose counters it uses */
	__u16 used; /* set by packets and cleared by the daemon, which keeps the neighbour alive */
	struct scoped_addr to;
	__u32 parent;
	struct vlan_tag tag;
	__u32 plain_mtu; /* a packet up to this length needs no check of `mtu` or `xdp_cpus` */
	__u16 xdp_cpus;	 /* unless 0, only CPUs with a lower id have an XDP transmit queue */
	__u16 quirks;
};
