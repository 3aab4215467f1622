/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The IP and UDP headers of a probe. Pure functions. */
#pragma once

#include <glib.h>

#include "base/addr.h"

enum {
	PROBE_TTL = 255,
	PROBE_TRAFFIC_CLASS = 48 << 2, /* CS6, network control */
};

struct datagram {
	struct addr source;
	struct addr destination;
	uint16_t source_port;
	uint16_t destination_port;
	uint8_t ttl;
	uint8_t traffic_class; /* as it arrived; the reply has the same */
	uint8_t *payload;
	size_t len;
	int64_t arrived; /* nanoseconds since 1970 */
	int ifindex;	 /* the link that it arrived on, if a socket received it */
};

/* False unless it is a whole UDP datagram whose checksums are right. `payload` points into it. */
bool datagram_parse(struct datagram *datagram, uint8_t *packet, size_t len);
/* An Ethernet frame with no addresses, and a payload of zeros. */
GByteArray *datagram_frame(const struct datagram *datagram);
/* These two change such a frame, whatever has since been put in front of its IP header. */
void datagram_set_ttl(const struct datagram *datagram, GByteArray *frame, uint8_t ttl);
void datagram_set_payload(const struct datagram *datagram, GByteArray *frame,
			  const uint8_t *payload);
