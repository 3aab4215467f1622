/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What one node holds, and how much work it does on one packet. */
#pragma once

enum {
	MAX_SEGMENTS = 16, /* pushed by a headend; an SRH of any length is forwarded */
	MAX_LABELS = 16,   /* pushed at once */
	MAX_MEMBERS = 64,  /* of a next-hop group */
	MAX_WEIGHT = 65535,
	MAX_INTERFACES = 4096,
	MAX_STACKED_MACS = 16 * MAX_INTERFACES,	 /* of the macvlans and bridges on ports */
	MAX_VPN_ADDRESSES = 16 * MAX_INTERFACES, /* of the host, outside VRFs */
	MAX_TABLES = 4096,
	MAX_SIDS = 65536,
	MAX_LOCATORS = MAX_SIDS,
	MAX_ROUTES = 2000000,
	MAX_NEIGHBORS = 131072,
	MAX_BRIDGES = 4096,
	MAX_BRIDGE_MEMBERS = 256, /* attachment circuits and peers, in one bridge */
	MAX_CIRCUITS = 65536,
	MAX_VLAN_ENTRIES = MAX_CIRCUITS / 2,
	MAX_PEERS = 65536,
	MAX_MACS = 131072, /* in all bridges together */
	MAX_STATIC_MACS = MAX_MACS / 2,
	MAX_POLICIES = 16384,
	MAX_TEMPLATES = MAX_POLICIES,
	MAX_PATHS = 16 * MAX_POLICIES,
	MAX_RULES = 1024,
	MAX_FEEDS = 64,
	MAX_KEYS = 1024,
	MAX_DOMAIN_PREFIXES = 4096,
	MAX_CONTEXT_LABELS = 65536,
	MAX_NAME_BYTES = 255,

	MAX_PASSES = 8,		   /* local SIDs, labels and encapsulations in a row */
	MAX_EXTENSION_HEADERS = 8, /* walked at a local SID */
	MAX_OPTIONS = 32, /* in one Hop-by-Hop or Destination Options header, or TLVs in an SRH */
	MAX_SIGNED_SEGMENTS = 32, /* under an HMAC that is verified */
	MAX_STACK_DEPTH = 64,	  /* of a label stack that is forwarded */
	MAX_TAGS = 4,		  /* VLAN tags that an edge port looks behind */
};
