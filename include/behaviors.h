/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The SRv6 endpoint behaviours (RFC 8986 §4, RFC 9800 §7), listed once for both sides. */
#pragma once

/* What a SID of a behaviour is bound to. */
enum binding {
	BINDS_NOTHING,
	BINDS_NEXTHOPS,
	BINDS_TABLE,
	BINDS_DEVICE,
	BINDS_BRIDGE,
	BINDS_SEGMENTS,
	BINDS_LABELS,
};

/* The upper-layer headers that a behaviour decapsulates. */
enum payload {
	PAYLOAD_IPV4 = 1 << 0,
	PAYLOAD_IPV6 = 1 << 1,
	PAYLOAD_IP = PAYLOAD_IPV4 | PAYLOAD_IPV6,
	PAYLOAD_ETHERNET = 1 << 2,
	PAYLOAD_MPLS = 1 << 3,
};

/* RFC 8986 §4.16 and RFC 9800 §4 */
enum flavor {
	FLAVOR_PSP = 1 << 0,
	FLAVOR_USP = 1 << 1,
	FLAVOR_USD = 1 << 2,
	FLAVOR_NEXT_CSID = 1 << 3,
	FLAVOR_REPLACE_CSID = 1 << 4,
	FLAVOR_BLOCK_SWAP = 1 << 5, /* marks End.LBS and End.XLBS in the data plane */

	FLAVORS_CSID = FLAVOR_NEXT_CSID | FLAVOR_REPLACE_CSID,
	FLAVORS_ALL = FLAVOR_PSP | FLAVOR_USP | FLAVOR_USD | FLAVORS_CSID,
};

/*
 * X(id, RFC name, uSID name, binding, payloads, flavours that it may have, summary).
 * A behaviour with payloads ends a segment list.
 */
/* clang-format off */
#define BEHAVIORS(X) \
	X(END, "End", "uN", BINDS_NOTHING, 0, FLAVORS_ALL, "go on to the next segment") \
	X(END_X, "End.X", "uA", BINDS_NEXTHOPS, 0, FLAVORS_ALL, "go on to the next segment, over an adjacency") \
	X(END_T, "End.T", "uT", BINDS_TABLE, 0, FLAVORS_ALL, "go on to the next segment, in a table") \
	X(END_DX4, "End.DX4", "uDX4", BINDS_NEXTHOPS, PAYLOAD_IPV4, FLAVOR_REPLACE_CSID, "decapsulate IPv4 to an adjacency") \
	X(END_DX6, "End.DX6", "uDX6", BINDS_NEXTHOPS, PAYLOAD_IPV6, FLAVOR_REPLACE_CSID, "decapsulate IPv6 to an adjacency") \
	X(END_DT4, "End.DT4", "uDT4", BINDS_TABLE, PAYLOAD_IPV4, FLAVOR_REPLACE_CSID, "decapsulate IPv4 into a table") \
	X(END_DT6, "End.DT6", "uDT6", BINDS_TABLE, PAYLOAD_IPV6, FLAVOR_REPLACE_CSID, "decapsulate IPv6 into a table") \
	X(END_DT46, "End.DT46", "uDT46", BINDS_TABLE, PAYLOAD_IP, FLAVOR_REPLACE_CSID, "decapsulate IPv4 or IPv6 into a table") \
	X(END_DX2, "End.DX2", "uDX2", BINDS_DEVICE, PAYLOAD_ETHERNET, FLAVOR_REPLACE_CSID, "decapsulate Ethernet to an interface") \
	X(END_DX2V, "End.DX2V", "uDX2V", BINDS_BRIDGE, PAYLOAD_ETHERNET, FLAVOR_REPLACE_CSID, "decapsulate Ethernet, and forward by its VLANs") \
	X(END_DT2U, "End.DT2U", "uDT2U", BINDS_BRIDGE, PAYLOAD_ETHERNET, FLAVOR_REPLACE_CSID, "decapsulate Ethernet into a bridge") \
	X(END_DT2M, "End.DT2M", "uDT2M", BINDS_BRIDGE, PAYLOAD_ETHERNET, FLAVOR_REPLACE_CSID, "decapsulate Ethernet, and flood it in a bridge") \
	X(END_B6_ENCAPS, "End.B6.Encaps", "uB6.Encaps", BINDS_SEGMENTS, 0, FLAVORS_CSID, "go on to the next segment, inside a segment list") \
	X(END_B6_ENCAPS_RED, "End.B6.Encaps.Red", "uB6.Encaps.Red", BINDS_SEGMENTS, 0, FLAVORS_CSID, "the same, with a reduced SRH") \
	X(END_BM, "End.BM", "uBM", BINDS_LABELS, 0, FLAVORS_CSID, "go on to the next segment, under a label stack") \
	X(END_DTM, "End.DTM", "uDTM", BINDS_NOTHING, PAYLOAD_MPLS, 0, "decapsulate MPLS, and look up its label") \
	X(END_LBS, "End.LBS", "uLBS", BINDS_NOTHING, 0, FLAVORS_ALL, "go on to the next CSID, in another block") \
	X(END_XLBS, "End.XLBS", "uXLBS", BINDS_NEXTHOPS, 0, FLAVORS_ALL, "the same, over an adjacency")
/* clang-format on */

enum behavior {
#define X(id, ...) BEHAVIOR_##id,
	BEHAVIORS(X)
#undef X
	BEHAVIOR_COUNT
};
