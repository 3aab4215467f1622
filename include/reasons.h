/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Why a packet leaves the fast path without being forwarded: the one list. */
#pragma once

/* The ICMP error that goes back to the source of a dropped packet. */
enum answer {
	ANSWER_NONE,
	ANSWER_NO_ROUTE,
	ANSWER_PROHIBITED,
	ANSWER_ADDRESS_UNREACHABLE,
	ANSWER_PORT_UNREACHABLE,
	ANSWER_TOO_BIG,
	ANSWER_TIME_EXCEEDED,
	ANSWER_REASSEMBLY_TIME,
	ANSWER_BAD_FIELD,
	ANSWER_BAD_NEXT_HEADER,
	ANSWER_BAD_OPTION,
	ANSWER_BAD_UPPER_LAYER,
	ANSWER_INCOMPLETE_CHAIN,
};

/* X(id, name, answer, meaning). The names are public: they appear in JSON and in metrics. */
/* clang-format off */
#define DROP_REASONS(X) \
	X(TRUNCATED, "truncated", NONE, "shorter than its headers say") \
	X(BAD_ETHERNET, "bad_ethernet", NONE, "the source MAC address is a group address") \
	X(BAD_IP_HEADER, "bad_ip_header", NONE, "wrong IP version, header length or checksum") \
	X(MARTIAN, "martian", NONE, "an address that must not be forwarded") \
	X(HOP_LIMIT, "hop_limit", TIME_EXCEEDED, "the hop limit or TTL ran out") \
	X(BAD_SRH, "bad_srh", BAD_FIELD, "Last Entry or Segments Left is out of bounds") \
	X(SEGMENTS_LEFT, "segments_left", BAD_FIELD, "segments remain at a SID that must be last") \
	X(ROUTING_TYPE, "routing_type", BAD_FIELD, "an active routing header that is not an SRH") \
	X(HEADER_ORDER, "header_order", BAD_NEXT_HEADER, "a Hop-by-Hop header that is not first") \
	X(BAD_OPTION, "bad_option", NONE, "a malformed option, or an unknown one marked discard") \
	X(UNKNOWN_OPTION, "unknown_option", BAD_OPTION, "an unknown option marked discard and report") \
	X(HEADER_CHAIN, "header_chain", NONE, "too many extension headers or options") \
	X(FRAGMENT, "fragment", NONE, "a fragment that ends at a SID which does not decapsulate") \
	X(BAD_FRAGMENT, "bad_fragment", NONE, "a fragment that is malformed or repeated, or overlaps another") \
	X(REASSEMBLY_TIMEOUT, "reassembly_timeout", REASSEMBLY_TIME, "a fragment whose packet stayed incomplete for 60 seconds") \
	X(REASSEMBLY_FULL, "reassembly_full", NONE, "a fragment that had to make room for later ones of its table") \
	X(UPPER_LAYER, "upper_layer", BAD_UPPER_LAYER, "an upper-layer header that the SID does not take") \
	X(PORT_UNREACHABLE, "port_unreachable", PORT_UNREACHABLE, "UDP to a SID, as traceroute sends") \
	X(BAD_ICMP, "bad_icmp", NONE, "an echo request to a SID with a wrong checksum") \
	X(BAD_CHECKSUM, "bad_checksum", NONE, "MPLS over UDP with a wrong checksum, or over IPv6 with none") \
	X(ECN, "ecn", NONE, "congestion marked outside a packet that is not ECN-capable") \
	X(NO_ROUTE, "no_route", NO_ROUTE, "no route in the packet's table") \
	X(UNREACHABLE, "unreachable", ADDRESS_UNREACHABLE, "an unreachable route") \
	X(PROHIBITED, "prohibited", PROHIBITED, "a prohibit route") \
	X(BLACKHOLE, "blackhole", NONE, "a blackhole route") \
	X(UNSUPPORTED_ROUTE, "unsupported_route", NONE, "a route that only the kernel can follow") \
	X(INACTIVE, "inactive", NO_ROUTE, "the SID or route that it matched is inactive") \
	X(UNKNOWN_SID, "unknown_sid", NO_ROUTE, "in a locator of this node, and none of its SIDs") \
	X(LINK_DOWN, "link_down", NO_ROUTE, "every next hop's link is down") \
	X(NO_NEIGHBOR, "no_neighbor", ADDRESS_UNREACHABLE, "the next hop does not answer ARP or ND") \
	X(NEIGHBOR_QUEUE, "neighbor_queue", NONE, "it could not wait for its next hop to be resolved") \
	X(TOO_BIG, "too_big", TOO_BIG, "longer than the egress MTU, and not to be fragmented") \
	X(LOOP, "loop", NONE, "too many local SIDs, labels or encapsulations in a row") \
	X(NO_VLAN, "no_vlan", NONE, "its VLANs are not in the table of an End.DX2V") \
	X(SAME_CIRCUIT, "same_circuit", NONE, "its destination is on the circuit that it came from") \
	X(SPLIT_HORIZON, "split_horizon", NONE, "it came from a peer, and its destination is at a peer") \
	X(NO_MEMBERS, "no_members", NONE, "the bridge has nowhere else to flood it") \
	X(BOUNDARY, "boundary", NONE, "from outside the domain, to a SID, a locator or a domain block") \
	X(BOUNDARY_LABEL, "boundary_label", NONE, "labelled, and from outside the domain") \
	X(BOUNDARY_TAGS, "boundary_tags", NONE, "from outside the domain, behind VLAN tags that hide it") \
	X(BOUNDARY_SOURCE, "boundary_source", NONE, "from outside the domain, with a source inside it") \
	X(FOREIGN_SOURCE, "foreign_source", NONE, "to a local SID, from no domain source") \
	X(LEAK, "leak", NONE, "it would show the domain's path outside an edge port") \
	X(SHARED_ADDRESS, "shared_address", NONE, "the host sent it from an address that several VPNs have") \
	X(BAD_TLV, "bad_tlv", BAD_FIELD, "an SRH TLV that is malformed, or one too many") \
	X(HMAC_MISSING, "hmac_missing", NONE, "no HMAC TLV, where one is required") \
	X(HMAC_KEY, "hmac_key", BAD_FIELD, "an HMAC with an unknown key ID") \
	X(HMAC_DESTINATION, "hmac_destination", BAD_FIELD, "its destination is not the signed active segment") \
	X(HMAC_MISMATCH, "hmac_mismatch", BAD_FIELD, "a wrong HMAC") \
	X(HMAC_TOO_LONG, "hmac_too_long", BAD_FIELD, "an HMAC over more segments than can be verified") \
	X(UNKNOWN_LABEL, "unknown_label", NONE, "its top label is not in the label table") \
	X(NO_BOTTOM, "no_bottom", NONE, "a label stack with no bottom, or too deep") \
	X(BAD_PAYLOAD, "bad_payload", NONE, "what is under the label is not what the label stands for") \
	X(NO_POLICY, "no_policy", NO_ROUTE, "its policy is invalid, and it has no best-effort path") \
	X(POLICY_INVALID, "policy_invalid", NONE, "its policy is invalid, and set to drop") \
	X(NO_LOOPBACK, "no_loopback", NONE, "it needed the replication device, which is missing") \
	X(NO_ROOM, "no_room", NONE, "the kernel refused to resize the packet") \
	X(REDIRECT_FAILED, "redirect_failed", NONE, "the kernel or the egress driver refused it from XDP") \
	X(SLOW_PATH_BUSY, "slow_path_busy", NONE, "it needed the daemon, past the rate limit or the queue") \
	X(PREEMPTED, "preempted", NONE, "too many other packets were preempted in mid-run, under PREEMPT_RT") \
	X(SEND_FAILED, "send_failed", NONE, "the kernel refused a packet that the daemon sent") \
	X(INTERNAL, "internal", NONE, "a map entry is missing, which is a bug")
/* clang-format on */

enum reason {
	REASON_NONE,
#define X(id, ...) REASON_##id,
	DROP_REASONS(X)
#undef X
	REASON_COUNT,

	/* Not drops: the daemon finishes these packets. */
	PUNT_ECHO = REASON_COUNT,
	PUNT_FRAGMENT,
	PUNT_NEIGHBOR,
	PUNT_LSP_ECHO,
	PUNT_REASSEMBLE,
	PUNT_PATH_MTU,
	PUNT_OAM_COPY, /* only a copy: the packet goes on */
	/* These are not drops either. */
	RESUME_AT_TC,	  /* tc can do what XDP cannot */
	RESUME_SEGMENTED, /* the kernel must first cut a GSO packet into its frames */
	NOT_OURS,
};
