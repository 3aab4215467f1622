// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/fragment.h"

#include <netinet/ip.h>
#include <stdlib.h>
#include <string.h>

#include "slowpath/checksum.h"
#include "slowpath/punt.h"

/* RFC 791 §3.1: later fragments keep only the options that are marked as copied. */
static void blank_uncopied_options(uint8_t *header, size_t header_len)
{
	for (size_t at = sizeof(struct ip4), len; at < header_len && header[at] != IPOPT_END;
	     at += len) {
		len = header[at] == IPOPT_NOP || at + 1 == header_len ? 1 : header[at + 1];
		len = CLAMP(len, 1, header_len - at);
		if (!IPOPT_COPIED(header[at]))
			memset(header + at, IPOPT_NOP, len);
	}
}

/* The fragment of `whole` that has `len` bytes from `offset` of its data. */
static GByteArray *cut(const struct ip_packet *whole, const struct ip4 *ip, size_t offset,
		       size_t len)
{
	size_t header = ip4_header_length(ip);
	GByteArray *piece = g_byte_array_new();

	g_byte_array_append(piece, whole->bytes, header);
	g_byte_array_append(piece, whole->bytes + header + offset, len);
	if (offset)
		blank_uncopied_options(piece->data, header);
	store_be16(piece->data + offsetof(struct ip4, total_length), header + len);
	store_be16(piece->data + offsetof(struct ip4, fragment),
		   (ntohs(ip->fragment) + offset / FRAGMENT_UNIT) |
			   (header + offset + len < whole->len ? IP4_MORE_FRAGMENTS : 0));
	ip4_set_checksum(piece->data);
	return piece;
}

/* RFC 791 §3.2 */
static bool fragment_ip4(const struct punt *punt, struct ip_packet whole,
			 void (*emit)(const struct punt *piece))
{
	size_t headers, room, total;
	struct ip4 ip;

	memcpy(&ip, whole.bytes, sizeof(ip));
	whole.len = MIN(whole.len, ntohs(ip.total_length));
	headers = punt_prefix_len(punt) + ip4_header_length(&ip);
	if (whole.len <= ip4_header_length(&ip) || punt->detail < headers + FRAGMENT_UNIT)
		return false;
	room = (punt->detail - headers) / FRAGMENT_UNIT * FRAGMENT_UNIT;
	total = whole.len - ip4_header_length(&ip);
	if ((ntohs(ip.fragment) & IP4_OFFSET) + total / FRAGMENT_UNIT > IP4_OFFSET)
		return false;

	for (size_t offset = 0; offset < total; offset += room) {
		g_autoptr(GByteArray) packet = cut(&whole, &ip, offset, MIN(room, total - offset));
		g_autofree struct punt *piece = punt_with_packet(punt, packet->data, packet->len);

		emit(piece);
	}
	return true;
}

/*
 * A copy of the punt in which the innermost IPv6 header that this node pushed counts as the
 * packet's own; or NULL if it pushed none.
 */
static struct punt *own_tunnel(const struct punt *punt)
{
	struct punt *tunnel = g_memdup2(punt, offsetof(struct punt, packet) + punt->len);
	struct layer layer = { tunnel->type, tunnel->packet, tunnel->len };

	while (layer.bytes < tunnel->packet + punt->pushed) {
		if (layer.ethertype == htons(ETHERTYPE_IP6))
			tunnel->pushed = layer.bytes - tunnel->packet;
		if (!layer_enter(&layer))
			break;
	}
	tunnel->own_type = htons(ETHERTYPE_IP6);
	if (tunnel->pushed == punt->pushed)
		g_clear_pointer(&tunnel, g_free);
	return tunnel;
}

static GByteArray *cut_ip6(const uint8_t *whole, const struct leading_headers *headers,
			   struct ip6_fragment header, size_t len)
{
	size_t offset = ntohs(header.offset_more) & IP6_OFFSET;
	GByteArray *piece = g_byte_array_new();

	header.next_header = whole[headers->link];
	g_byte_array_append(piece, whole, headers->len);
	g_byte_array_append(piece, (uint8_t *)&header, sizeof(header));
	g_byte_array_append(piece, whole + headers->len + offset, len);
	piece->data[headers->link] = NEXT_FRAGMENT;
	store_be16(piece->data + offsetof(struct ip6, payload_length),
		   piece->len - sizeof(struct ip6));
	return piece;
}

/* RFC 2473 §7.1 (b) and RFC 8200 §4.5. The innermost tunnel is fragmented, since it ends last. */
static bool fragment_tunnel(const struct punt *punt, void (*emit)(const struct punt *piece))
{
	g_autofree struct punt *tunnel = own_tunnel(punt);
	struct ip6_fragment header = { .id = arc4random() };
	struct leading_headers headers;
	size_t before, room, total;
	struct ip_packet outer;
	const uint8_t *whole;

	/* RFC 4023 §5.1: the far end of a UDP tunnel need not reassemble. */
	if (!tunnel || !punt_parse_own(tunnel, &outer) || ip_packet_is_mpls_in_udp(&outer))
		return false;
	whole = tunnel->packet + tunnel->pushed;
	if (!leading_headers_find(&headers, whole, tunnel->len - tunnel->pushed))
		return false;
	before = tunnel->pushed + headers.len;
	if (punt->detail < before + sizeof(header) + FRAGMENT_UNIT)
		return false;
	room = (punt->detail - before - sizeof(header)) / FRAGMENT_UNIT * FRAGMENT_UNIT;
	total = tunnel->len - before;

	for (size_t offset = 0; offset < total; offset += room) {
		g_autoptr(GByteArray) packet = NULL;
		g_autofree struct punt *piece = NULL;

		header.offset_more =
			htons(offset | (offset + room < total ? IP6_MORE_FRAGMENTS : 0));
		packet = cut_ip6(whole, &headers, header, MIN(room, total - offset));
		piece = punt_with_packet(tunnel, packet->data, packet->len);
		/* No error about it may go to the outer source, which is this node. */
		piece->flags |= PUNT_ORIGINATED;
		emit(piece);
	}
	return true;
}

bool fragment(const struct punt *punt, void (*emit)(const struct punt *piece))
{
	struct ip_packet own;

	if (punt->flags & PUNT_PARTIAL || !punt_parse_own(punt, &own) ||
	    !ip_packet_is_sound(&own, false))
		return false;
	return own.family == AF_INET ? fragment_ip4(punt, own, emit) : fragment_tunnel(punt, emit);
}
