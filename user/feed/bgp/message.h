/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* BGP messages other than UPDATE (RFC 4271 §4), read and written. Pure functions. */
#pragma once

#include <glib.h>

#include "base/cursor.h"

enum {
	BGP_HEADER_SIZE = 19,
	BGP_PLAIN_SIZE = 4096, /* the most that any speaker takes */
	AFI_IPV4 = 1,
	AFI_IPV6 = 2,
	SAFI_SR_POLICY = 73,
};

enum bgp_type {
	BGP_OPEN = 1,
	BGP_UPDATE,
	BGP_NOTIFICATION,
	BGP_KEEPALIVE,
	BGP_ROUTE_REFRESH,
};

/* A NOTIFICATION's code and subcode. */
enum bgp_error {
	BGP_NOT_SYNCHRONIZED = 0x0101,
	BGP_BAD_LENGTH = 0x0102,
	BGP_BAD_TYPE = 0x0103,
	BGP_BAD_OPEN = 0x0200,
	BGP_BAD_VERSION = 0x0201,
	BGP_BAD_PEER_AS = 0x0202,
	BGP_BAD_IDENTIFIER = 0x0203,
	BGP_BAD_PARAMETER = 0x0204,
	BGP_BAD_HOLD_TIME = 0x0206,
	BGP_MISSING_CAPABILITY = 0x0207,
	BGP_BAD_ATTRIBUTE_LIST = 0x0301,
	BGP_UNKNOWN_WELL_KNOWN = 0x0302,
	BGP_BAD_OPTIONAL_ATTRIBUTE = 0x0309,
	BGP_HOLD_TIMER_EXPIRED = 0x0400,
	BGP_UNEXPECTED_MESSAGE = 0x0500, /* the subcode is the state (RFC 6608) */
	BGP_SHUTDOWN = 0x0602,
	BGP_CONNECTION_REJECTED = 0x0605,
	BGP_COLLISION = 0x0607,
	BGP_OUT_OF_RESOURCES = 0x0608,
};

/* What ends a session, and what the NOTIFICATION says of it. */
struct bgp_fault {
	enum bgp_error error;
	const char *why;
	uint8_t data[6];
	uint8_t data_size;
	struct cursor attribute; /* in place of `data`: the one to blame, in the peer's message */
};

/* For `return bgp_fail(fault, ...)`. */
#define bgp_fail(fault, ...) (*(fault) = (struct bgp_fault){ .error = __VA_ARGS__ }, false)

struct bgp_message {
	enum bgp_type type; /* 0 until all of it has come */
	struct cursor body;
};

struct bgp_open {
	uint32_t asn;
	uint32_t identifier;
	uint16_t hold_time;
	unsigned int families; /* 1 << AFI, for those that it has SR Policy for */
	bool four_octet_as;
	bool route_refresh;
	bool graceful_restart; /* for at least one family */
};

/* Takes the next message off `stream`, if it is whole. */
bool bgp_take_message(struct cursor *stream, struct bgp_message *message, struct bgp_fault *fault);
bool bgp_parse_open(struct cursor body, struct bgp_open *open, struct bgp_fault *fault);
/* Newly allocated. */
char *bgp_notification_text(struct cursor body);

GBytes *bgp_open(uint32_t asn, uint32_t identifier, uint16_t hold_time);
GBytes *bgp_keepalive(void);
GBytes *bgp_notification(const struct bgp_fault *fault);
GBytes *bgp_end_of_rib(uint16_t afi);
GBytes *bgp_route_refresh(uint16_t afi);
