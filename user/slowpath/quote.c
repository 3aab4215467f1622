// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/quote.h"

#include <string.h>

static bool parse_srh(struct outer_headers *outer, const uint8_t *srh)
{
	outer->list = srh + sizeof(struct srh);
	outer->listed = srh[offsetof(struct srh, last_entry)] + 1;
	outer->segments_left = srh[offsetof(struct srh, segments_left)];
	return 2 * outer->listed <= srh[offsetof(struct srh, hdr_ext_len)];
}

/* The payload of the labels is not parsed. Its sender learns the MTU from its next packet. */
static bool parse_udp_tunnel(struct quote *quote, const uint8_t *bytes, size_t len)
{
	struct ip_packet packet;

	if (!ip_packet_parse(&packet, guess_ethertype(bytes, len), bytes, len) ||
	    !ip_packet_is_mpls_in_udp(&packet))
		return false;
	*quote = (struct quote){
		.outer.source = packet.source,
		.outer.destination = packet.destination,
		.outer.len = packet.upper + sizeof(struct udp),
		.outer.udp = true,
		.whole_len = packet.upper +
			     load_be16(bytes + packet.upper + offsetof(struct udp, length)),
	};
	return true;
}

bool quote_parse(struct quote *quote, const uint8_t *bytes, size_t len)
{
	struct leading_headers headers;
	uint8_t payload;
	struct ip6 ip;

	if (parse_udp_tunnel(quote, bytes, len))
		return true;
	if (!leading_headers_find(&headers, bytes, len) || *bytes >> 4 != 6)
		return false;
	memcpy(&ip, bytes, sizeof(ip));
	*quote = (struct quote){
		.outer.source = addr_from(AF_INET6, &ip.source),
		.outer.destination = addr_from(AF_INET6, &ip.destination),
		.outer.flow_label = ntohl(ip.flow) & IP6_FLOW_LABEL,
		.outer.len = headers.len,
		.whole_len = sizeof(ip) + ntohs(ip.payload_length),
	};
	payload = bytes[headers.link];
	if (!ip_packet_parse(&quote->inner, tunnelled_type(payload), bytes + headers.len,
			     len - headers.len))
		quote->inner = (struct ip_packet){};
	if (headers.srh)
		return parse_srh(&quote->outer, bytes + headers.srh);
	if (payload == NEXT_FRAGMENT && headers.len < len)
		payload = bytes[headers.len];
	return tunnelled_type(payload);
}

static struct addr last_segment(const struct outer_headers *outer)
{
	return outer->listed ? addr_from(AF_INET6, outer->list) : outer->destination;
}

/* The flow label is a hash with a secret seed, so only a node on the path knows it. */
bool quote_is_of(const struct quote *quote, const struct quote *sent)
{
	struct addr seen = last_segment(&quote->outer), last = last_segment(&sent->outer);

	return quote->outer.flow_label == sent->outer.flow_label &&
	       addr_equal(&quote->outer.source, &sent->outer.source) &&
	       segment_could_become(&last, &seen);
}
