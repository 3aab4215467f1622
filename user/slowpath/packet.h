/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* An IP packet of either family, as the slow path reads it. */
#pragma once

#include <glib.h>

#include "base/addr.h"
#include "wire.h"

enum {
	FRAGMENT_UNIT = 8
};

struct ip_packet {
	int family;
	const uint8_t *bytes;
	size_t len; /* the bytes that are present, which may be fewer than the header says */
	struct addr source;
	struct addr destination;
	/* The upper-layer header. The offset is 0 in a later fragment, or if it was cut off. */
	size_t upper;
	uint8_t protocol;
	bool is_fragment;
};

/* False if it is not of an IP `ethertype`, which is in network order, or is too short. */
bool ip_packet_parse(struct ip_packet *packet, uint16_t ethertype, const void *bytes, size_t len);
/*
 * Whether the IP header is consistent with the packet, or with its beginning if it is `partial`.
 * This is needed because no label says that it carries IP, and a pseudowire's frame may begin with
 * a 4 or a 6 (RFC 4928 §2).
 */
bool ip_packet_is_sound(const struct ip_packet *packet, bool partial);
bool ip_packet_is_mpls_in_udp(const struct ip_packet *packet);
/* Sets the length and checksum of an MPLS-in-UDP packet's UDP header, which is at `udp`. */
void udp_tunnel_fit(const struct ip_packet *packet, uint8_t *udp);
uint16_t ethertype_of(int family);
/* The EtherType of what a tunnel carries as `protocol`, or 0. */
uint16_t tunnelled_type(uint8_t protocol);

/* The headers that every fragment of an IPv6 packet repeats (RFC 8200 §4.5). */
struct leading_headers {
	size_t len;
	size_t link; /* the Next Header field that names what follows them */
	size_t srh;  /* the last SRH among them, or 0 */
};

/* False if the packet ends before they do. */
bool leading_headers_find(struct leading_headers *headers, const uint8_t *ip6, size_t len);

/* The length of the label stack in bytes, or 0 if it has no bottom. */
size_t label_stack_len(const uint8_t *bytes, size_t len);
/* The EtherType of what is under a label stack, or 0 if that is not IP. */
uint16_t guess_ethertype(const uint8_t *bytes, size_t len);

/* A header, and all that is after it. */
struct layer {
	uint16_t ethertype;
	uint8_t *bytes;
	size_t len;
};

/* Moves to what a tunnel's header or a label stack carries. False if it is neither. */
bool layer_enter(struct layer *layer);

uint16_t load_be16(const uint8_t *field);
void store_be16(uint8_t *field, size_t value);
