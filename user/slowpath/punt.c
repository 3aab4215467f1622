// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/punt.h"

#include "slowpath/checksum.h"

#include <string.h>

size_t punt_prefix_len(const struct punt *punt)
{
	if (punt->own_type != htons(ETHERTYPE_LABELS) || punt->pushed >= punt->len)
		return punt->pushed;
	return punt->pushed +
	       label_stack_len(punt->packet + punt->pushed, punt->len - punt->pushed);
}

bool punt_parse_own(const struct punt *punt, struct ip_packet *packet)
{
	size_t prefix = punt_prefix_len(punt);
	uint16_t type = punt->own_type;

	if (prefix >= punt->len)
		return false;
	if (type == htons(ETHERTYPE_LABELS))
		type = guess_ethertype(punt->packet + prefix, punt->len - prefix);
	return ip_packet_parse(packet, type, punt->packet + prefix, punt->len - prefix);
}

/* Gives the headers in front of the last `len` bytes their lengths, and then their checksums. */
static void fit_headers(struct layer layer, size_t len)
{
	struct layer inner = layer;
	struct ip_packet packet;

	if (layer.len <= len)
		return;
	if (layer.ethertype == htons(ETHERTYPE_IP6))
		store_be16(layer.bytes + offsetof(struct ip6, payload_length),
			   layer.len - sizeof(struct ip6));
	if (layer.ethertype == htons(ETHERTYPE_IP4)) {
		store_be16(layer.bytes + offsetof(struct ip4, total_length), layer.len);
		ip4_set_checksum(layer.bytes);
	}
	if (layer_enter(&inner))
		fit_headers(inner, len);
	if (ip_packet_parse(&packet, layer.ethertype, layer.bytes, layer.len) &&
	    ip_packet_is_mpls_in_udp(&packet))
		udp_tunnel_fit(&packet, layer.bytes + packet.upper);
}

struct punt *punt_with_packet(const struct punt *punt, const void *packet, size_t len)
{
	size_t prefix = punt_prefix_len(punt);
	struct punt *copy = g_malloc(sizeof(*punt) + prefix + len);
	struct layer layer = { punt->type, copy->packet, prefix + len };

	memcpy(copy, punt, sizeof(*punt) + prefix);
	memcpy(copy->packet + prefix, packet, len);
	copy->len = prefix + len;
	copy->flags &= ~PUNT_PARTIAL;
	fit_headers(layer, len);
	return copy;
}

void punt_renew_labels(struct punt *punt)
{
	size_t from = punt->type == htons(ETHERTYPE_LABELS) ? 0 : punt->pushed;
	size_t end = from + label_stack_len(punt->packet + from, punt->len - from);

	for (uint8_t *entry = punt->packet + from; entry < punt->packet + end;
	     entry += LABEL_SIZE) {
		entry[LABEL_SIZE - 1] = UINT8_MAX;
		if ((load_be16(entry) << 4 | entry[2] >> 4) == LABEL_ELI)
			entry += LABEL_SIZE; /* an entropy label's TTL stays zero */
	}
}

void punt_undo_insertion(struct punt *punt)
{
	uint8_t *ip = punt->packet + punt->pushed, *link = ip + offsetof(struct ip6, next_header);
	size_t leading = sizeof(struct ip6);

	if (!punt->inserted || punt->pushed + leading + sizeof(struct extension) > punt->len)
		return;
	if (*link == NEXT_HOP_BY_HOP) {
		link = ip + leading;
		leading += extension_length(link[offsetof(struct extension, hdr_ext_len)]);
	}
	if (punt->pushed + leading + punt->inserted > punt->len)
		return;
	*link = ip[leading];
	memcpy(ip + offsetof(struct ip6, destination), ip + leading + sizeof(struct srh),
	       sizeof(union ip6_addr));
	store_be16(ip + offsetof(struct ip6, payload_length),
		   load_be16(ip + offsetof(struct ip6, payload_length)) - punt->inserted);
	memmove(ip + punt->inserted, ip, leading);
	punt->pushed += punt->inserted;
	punt->inserted = 0;
}
