// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/icmp_reply.h"

#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>

#include "base/cursor.h"
#include "slowpath/checksum.h"

enum {
	OBJECT_HEADER_LEN = 4,
};

static bool is_error(int family, uint8_t type)
{
	if (family == AF_INET6)
		return !(type & ICMP6_INFOMSG_MASK);
	return type == ICMP_DEST_UNREACH || type == ICMP_TIME_EXCEEDED ||
	       type == ICMP_PARAMETERPROB;
}

/* RFC 4884 §4 */
static bool may_be_extended(int family, uint8_t type)
{
	return family == AF_INET || type == ICMP6_DST_UNREACH || type == ICMP6_TIME_EXCEEDED;
}

/* RFC 4884 §7 and RFC 4950 §7 */
static struct span find_labels(const uint8_t *bytes, size_t len)
{
	struct cursor rest = cursor_of(bytes, len);
	uint8_t version = take_number(&rest, 2) >> 8 & 0xf0;
	uint16_t checksum = take_number(&rest, 2);

	if (version != ICMP_EXTENSION_VERSION ||
	    (checksum && checksum_finish(checksum_add(0, bytes, len))))
		return (struct span){};
	while (rest.left) {
		size_t object_len = take_number(&rest, 2);
		uint8_t class = take_number(&rest, 1), type = take_number(&rest, 1);
		struct cursor value = take(&rest, object_len - OBJECT_HEADER_LEN);

		if (object_len < OBJECT_HEADER_LEN || value.overrun)
			break;
		if (class == ICMP_CLASS_MPLS && type == 1)
			return (struct span){ value.at, value.left };
	}
	return (struct span){};
}

/*
 * Finds the label stack in an ICMP error, and returns where the quoted packet ends. The length that
 * the error states is not used: old routers state none (RFC 4884 §5.5), and IOS XR leaves out its
 * padding.
 */
static size_t seek_labels(struct span *labels, const uint8_t *quote, size_t len)
{
	for (size_t at = sizeof(struct ip4); at < len; at += sizeof(uint32_t)) {
		*labels = find_labels(quote + at, len - at);
		if (labels->len)
			return at;
	}
	return len;
}

static bool find_probe(struct icmp_reply *reply, struct layer layer)
{
	struct ip_packet probe;
	const uint8_t *upper;

	if (!ip_packet_parse(&reply->quoted, layer.ethertype, layer.bytes, layer.len))
		return false;
	while (layer_enter(&layer))
		reply->tunnelled = true;
	if (!ip_packet_parse(&probe, layer.ethertype, layer.bytes, layer.len) || !probe.upper ||
	    probe.upper + sizeof(struct udp) > probe.len)
		return false;

	upper = probe.bytes + probe.upper;
	reply->protocol = probe.protocol;
	reply->payload = (struct span){ upper + sizeof(struct udp),
					probe.len - probe.upper - sizeof(struct udp) };
	if (probe.protocol == NEXT_ICMP || probe.protocol == NEXT_ICMPV6)
		upper += offsetof(struct icmp_header, word);
	else if (probe.protocol != NEXT_UDP)
		return false;
	reply->id = load_be16(upper);
	reply->number = load_be16(upper + sizeof(uint16_t));
	return true;
}

bool icmp_reply_parse(struct icmp_reply *reply, int family, const uint8_t *bytes, size_t len)
{
	*reply = (struct icmp_reply){ .protocol = family == AF_INET ? NEXT_ICMP : NEXT_ICMPV6 };
	/* The kernel has checked ICMPv6's checksum, which covers the addresses too. */
	if (len < sizeof(reply->header) ||
	    (family == AF_INET && checksum_finish(checksum_add(0, bytes, len))))
		return false;
	memcpy(&reply->header, bytes, sizeof(reply->header));
	bytes += sizeof(reply->header);
	len -= sizeof(reply->header);

	if (!is_error(family, reply->header.type)) {
		reply->is_echo = true;
		reply->id = ntohl(reply->header.word) >> 16;
		reply->number = ntohl(reply->header.word);
		return reply->header.type ==
		       (family == AF_INET ? ICMP_ECHOREPLY : ICMP6_ECHO_REPLY);
	}
	if (may_be_extended(family, reply->header.type))
		len = seek_labels(&reply->labels, bytes, len);
	return find_probe(reply, (struct layer){ ethertype_of(family), (uint8_t *)bytes, len });
}
