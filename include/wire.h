/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Headers as they are on the wire, with the field names of their RFCs. */
#pragma once

#include <linux/types.h>

enum ethertype {
	ETHERTYPE_IP4 = 0x0800,
	ETHERTYPE_FRAME = 0x6558, /* Transparent Ethernet Bridging: a whole frame is the payload */
	ETHERTYPE_CTAG = 0x8100,
	ETHERTYPE_IP6 = 0x86dd,
	ETHERTYPE_MAC_CONTROL = 0x8808,
	ETHERTYPE_LABELS = 0x8847,
	ETHERTYPE_UPSTREAM_LABELS = 0x8848,
	ETHERTYPE_STAG = 0x88a8,
};

/* Protocol and Next Header values. */
enum next_header {
	NEXT_HOP_BY_HOP = 0,
	NEXT_ICMP = 1,
	NEXT_IPV4 = 4,
	NEXT_TCP = 6,
	NEXT_UDP = 17,
	NEXT_IPV6 = 41,
	NEXT_ROUTING = 43,
	NEXT_FRAGMENT = 44,
	NEXT_AUTH = 51,
	NEXT_ICMPV6 = 58,
	NEXT_DESTINATION = 60,
	NEXT_SCTP = 132,
	NEXT_MPLS = 137,
	NEXT_ETHERNET = 143,
};

struct eth {
	__u8 destination[6];
	__u8 source[6];
	__be16 type;
};

/* IEEE 802.1Q. It stands in the place of the EtherType, which follows it. */
struct vlan_tag {
	__be16 tpid;
	__be16 tci;
};

enum {
	VLAN_ID = 0xfff
};

/* RFC 3032 §2.1: a label stack entry, as a word in host order. */
enum {
	LABEL_SHIFT = 12,
	LABEL_TC_SHIFT = 9,
	LABEL_TC = 7 << LABEL_TC_SHIFT,
	LABEL_BOTTOM = 1 << 8,
	LABEL_TTL = 0xff,
	LABEL_SIZE = 4,
	LABEL_SPACE = 1 << 20,
	CONTROL_WORD_SIZE = 4, /* RFC 4385 §3 */
};

enum special_label {
	LABEL_IP4_EXPLICIT_NULL = 0,
	LABEL_ROUTER_ALERT = 1,
	LABEL_IP6_EXPLICIT_NULL = 2,
	LABEL_IMPLICIT_NULL = 3,
	LABEL_ELI = 7, /* RFC 6790: an entropy label follows */
	LABEL_FIRST_UNRESERVED = 16,
};

static inline int label_is_explicit_null(__u32 label)
{
	return label == LABEL_IP4_EXPLICIT_NULL || label == LABEL_IP6_EXPLICIT_NULL;
}

/* RFC 791 §3.1 */
struct ip4 {
	__u8 version_ihl;
	__u8 tos;
	__be16 total_length;
	__be16 id;
	__be16 fragment;
	__u8 ttl;
	__u8 protocol;
	__u16 checksum;
	__be32 source;
	__be32 destination;
};

enum {
	IP4_DONT_FRAGMENT = 0x4000,
	IP4_MORE_FRAGMENTS = 0x2000,
	IP4_OFFSET = 0x1fff,
};

union ip6_addr {
	__u8 bytes[16];
	__be64 half[2];
};

/* RFC 8200 §3 */
struct ip6 {
	__be32 flow; /* version, traffic class and flow label */
	__be16 payload_length;
	__u8 next_header;
	__u8 hop_limit;
	union ip6_addr source;
	union ip6_addr destination;
};

enum {
	IP6_VERSION = 6 << 28,
	IP6_CLASS_SHIFT = 20,
	IP6_FLOW_LABEL = 0xfffff,
	IP6_MIN_MTU = 1280,
};

/* RFC 3168 §5 */
enum ecn {
	ECN_NOT_ECT,
	ECN_ECT1,
	ECN_ECT0,
	ECN_CE,
	ECN_MASK = 3,
};

/* RFC 8200 §4: how the options and routing headers begin. */
struct extension {
	__u8 next_header;
	__u8 hdr_ext_len;
};

/* RFC 8200 §4.5 */
struct ip6_fragment {
	__u8 next_header;
	__u8 reserved;
	__be16 offset_more;
	__be32 id;
};

enum {
	IP6_OFFSET = 0xfff8,
	IP6_MORE_FRAGMENTS = 1,
};

/* RFC 8754 §2 */
struct srh {
	__u8 next_header;
	__u8 hdr_ext_len;
	__u8 routing_type;
	__u8 segments_left;
	__u8 last_entry;
	__u8 flags;
	__be16 tag;
	union ip6_addr segment_list[];
};

enum {
	ROUTING_TYPE_SRH = 4,
	SRH_FLAG_LINUX_HMAC = 0x08, /* from the SRH's Internet-Drafts */
	SRH_FLAG_OAM = 0x20,	    /* RFC 9259 §2.1 */

	SRH_TLV_PAD1 = 0,
	SRH_TLV_HMAC = 5,
	HMAC_D = 0x8000,
	HMAC_SIZE = 32,
};

/* RFC 8754 §2.1.2 */
struct hmac_tlv {
	__u8 type;
	__u8 length;
	__be16 d_reserved;
	__be32 key_id;
	__u8 hmac[];
};

/* RFC 768 */
struct udp {
	__be16 source;
	__be16 destination;
	__be16 length;
	__u16 checksum;
};

enum {
	LSP_PING_PORT = 3503, /* RFC 8029 §4.3 */
	MPLS_UDP_PORT = 6635, /* RFC 7510 §3 */
};

/* RFC 792 and RFC 4443 §2.1 */
struct icmp_header {
	__u8 type;
	__u8 code;
	__u16 checksum;
	__be32 word;
};

enum {
	ICMPV6_TOO_BIG = 2,
	ICMPV6_ECHO = 128,
	ICMPV6_ECHO_ANSWER = 129,
};

/* RFC 4884 §7, and the first of its objects. */
struct icmp_extension {
	__u8 version; /* in the upper half */
	__u8 reserved;
	__u16 checksum;
	__be16 object_length;
	__u8 class_num;
	__u8 c_type;
};

enum {
	ICMP_EXTENSION_VERSION = 0x20,
	ICMP_EXTENDED_QUOTE = 128, /* at least this much is quoted before an extension */
	ICMP_CLASS_MPLS = 1,	   /* RFC 4950 §7, where the C-Type is 1 as well */
};

static inline __u32 ip4_header_length(const struct ip4 *ip)
{
	return (ip->version_ihl & 0xf) * 4;
}

static inline __u32 extension_length(__u8 hdr_ext_len)
{
	return (hdr_ext_len + 1) * 8;
}
