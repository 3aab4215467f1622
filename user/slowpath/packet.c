// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/packet.h"

#include <string.h>

#include "slowpath/checksum.h"

enum {
	PADDED_LEN = 46, /* the least that Ethernet carries */
};

uint16_t ethertype_of(int family)
{
	return htons(family == AF_INET ? ETHERTYPE_IP4 : ETHERTYPE_IP6);
}

static bool parse_ip4(struct ip_packet *packet)
{
	struct ip4 ip;

	if (packet->len < sizeof(ip))
		return false;
	memcpy(&ip, packet->bytes, sizeof(ip));
	if (ip4_header_length(&ip) < sizeof(ip) || ip4_header_length(&ip) > packet->len)
		return false;
	packet->source = addr_from(AF_INET, &ip.source);
	packet->destination = addr_from(AF_INET, &ip.destination);
	packet->protocol = ip.protocol;
	packet->is_fragment = ntohs(ip.fragment) & (IP4_OFFSET | IP4_MORE_FRAGMENTS);
	packet->upper = ntohs(ip.fragment) & IP4_OFFSET ? 0 : ip4_header_length(&ip);
	return true;
}

static bool is_extension(uint8_t type)
{
	return type == NEXT_HOP_BY_HOP || type == NEXT_ROUTING || type == NEXT_FRAGMENT ||
	       type == NEXT_DESTINATION || type == NEXT_AUTH;
}

static size_t find_upper_layer(struct ip_packet *packet)
{
	size_t at = sizeof(struct ip6);

	while (is_extension(packet->protocol)) {
		uint8_t type = packet->protocol;
		struct ip6_fragment header;

		if (at + sizeof(header) > packet->len)
			return 0;
		memcpy(&header, packet->bytes + at, sizeof(header));
		packet->protocol = header.next_header;
		if (type == NEXT_FRAGMENT) {
			packet->is_fragment = true;
			if (ntohs(header.offset_more) & IP6_OFFSET)
				return 0;
			at += sizeof(header);
		} else if (type == NEXT_AUTH) { /* RFC 4302 §2.2 */
			at += (size_t)(packet->bytes[at + 1] + 2) * 4;
		} else {
			at += extension_length(packet->bytes[at + 1]);
		}
	}
	return at <= packet->len ? at : 0;
}

static bool parse_ip6(struct ip_packet *packet)
{
	struct ip6 ip;

	if (packet->len < sizeof(ip))
		return false;
	memcpy(&ip, packet->bytes, sizeof(ip));
	packet->source = addr_from(AF_INET6, &ip.source);
	packet->destination = addr_from(AF_INET6, &ip.destination);
	packet->protocol = ip.next_header;
	packet->upper = find_upper_layer(packet);
	return true;
}

bool ip_packet_parse(struct ip_packet *packet, uint16_t ethertype, const void *bytes, size_t len)
{
	*packet = (struct ip_packet){ .family = AF_INET6, .bytes = bytes, .len = len };
	if (ethertype == htons(ETHERTYPE_IP6))
		return parse_ip6(packet);
	packet->family = AF_INET;
	return ethertype == htons(ETHERTYPE_IP4) && parse_ip4(packet);
}

bool ip_packet_is_sound(const struct ip_packet *packet, bool partial)
{
	const uint8_t *ip = packet->bytes;
	size_t len;

	if (packet->family == AF_INET)
		return !checksum_finish(checksum_add(0, ip, (size_t)(ip[0] & 0xf) * 4)) &&
		       (partial ||
			load_be16(ip + offsetof(struct ip4, total_length)) <= packet->len);
	len = sizeof(struct ip6) + load_be16(ip + offsetof(struct ip6, payload_length));
	return partial || (len <= packet->len && packet->len <= MAX(len, PADDED_LEN));
}

bool leading_headers_find(struct leading_headers *headers, const uint8_t *ip6, size_t len)
{
	*headers = (struct leading_headers){ .len = sizeof(struct ip6),
					     .link = offsetof(struct ip6, next_header) };
	while (headers->len <= len) {
		const uint8_t *header = ip6 + headers->len;
		uint8_t type = ip6[headers->link];

		if (type != NEXT_HOP_BY_HOP && type != NEXT_ROUTING && type != NEXT_DESTINATION)
			return true;
		if (headers->len + extension_length(0) > len)
			break;
		if (type == NEXT_ROUTING &&
		    header[offsetof(struct srh, routing_type)] == ROUTING_TYPE_SRH)
			headers->srh = headers->len;
		headers->link = headers->len;
		headers->len += extension_length(header[offsetof(struct extension, hdr_ext_len)]);
	}
	return false;
}

size_t label_stack_len(const uint8_t *bytes, size_t len)
{
	for (size_t end = LABEL_SIZE; end <= len; end += LABEL_SIZE)
		if (load_be16(bytes + end - sizeof(uint16_t)) & LABEL_BOTTOM)
			return end;
	return 0;
}

uint16_t guess_ethertype(const uint8_t *bytes, size_t len)
{
	if (!len || (*bytes >> 4 != 4 && *bytes >> 4 != 6))
		return 0;
	return ethertype_of(*bytes >> 4 == 4 ? AF_INET : AF_INET6);
}

uint16_t tunnelled_type(uint8_t protocol)
{
	switch (protocol) {
	case NEXT_IPV4:
		return htons(ETHERTYPE_IP4);
	case NEXT_IPV6:
		return htons(ETHERTYPE_IP6);
	case NEXT_MPLS:
		return htons(ETHERTYPE_LABELS);
	case NEXT_ETHERNET:
		return htons(ETHERTYPE_FRAME);
	default:
		return 0;
	}
}

bool ip_packet_is_mpls_in_udp(const struct ip_packet *packet)
{
	return packet->protocol == NEXT_UDP && packet->upper &&
	       packet->upper + sizeof(struct udp) <= packet->len &&
	       load_be16(packet->bytes + packet->upper + offsetof(struct udp, destination)) ==
		       MPLS_UDP_PORT;
}

/* RFC 7510 §3: only IPv6 needs a checksum. */
void udp_tunnel_fit(const struct ip_packet *packet, uint8_t *udp)
{
	size_t len = packet->len - packet->upper;
	uint16_t checksum;
	uint64_t sum;

	store_be16(udp + offsetof(struct udp, length), len);
	store_be16(udp + offsetof(struct udp, checksum), 0);
	if (packet->family == AF_INET)
		return;
	sum = checksum_pseudo_header(&packet->source, &packet->destination, NEXT_UDP, len);
	checksum = checksum_finish(checksum_add(sum, udp, len)) ?: UINT16_MAX;
	memcpy(udp + offsetof(struct udp, checksum), &checksum, sizeof(checksum));
}

bool layer_enter(struct layer *layer)
{
	struct ip_packet packet;
	uint16_t inner = 0;
	size_t header = 0;

	if (layer->ethertype == htons(ETHERTYPE_LABELS)) {
		header = label_stack_len(layer->bytes, layer->len);
		inner = guess_ethertype(layer->bytes + header, layer->len - header);
	} else if (layer->ethertype == htons(ETHERTYPE_FRAME) ||
		   layer->ethertype == htons(ETHERTYPE_CTAG) ||
		   layer->ethertype == htons(ETHERTYPE_STAG)) {
		header = layer->ethertype == htons(ETHERTYPE_FRAME) ? sizeof(struct eth) :
								      sizeof(struct vlan_tag);
		inner = header <= layer->len ?
				htons(load_be16(layer->bytes + header - sizeof(inner))) :
				0;
	} else if (ip_packet_parse(&packet, layer->ethertype, layer->bytes, layer->len) &&
		   !packet.is_fragment) {
		bool udp = ip_packet_is_mpls_in_udp(&packet);

		header = packet.upper + (udp ? sizeof(struct udp) : 0);
		inner = udp ? htons(ETHERTYPE_LABELS) : tunnelled_type(packet.protocol);
	}
	if (header && inner)
		*layer = (struct layer){ inner, layer->bytes + header, layer->len - header };
	return header && inner;
}

uint16_t load_be16(const uint8_t *field)
{
	return field[0] << 8 | field[1];
}

void store_be16(uint8_t *field, size_t value)
{
	field[0] = value >> 8;
	field[1] = value;
}
