/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Builds the daemon's own packets, of either family. */
#pragma once

#include "slowpath/packet.h"

struct ip_header {
	struct addr source;
	struct addr destination;
	uint8_t protocol;
	uint8_t traffic_class;
	uint8_t hop_limit; /* 0 for the default */
	bool dont_fragment;
	bool router_alert; /* adds the Router Alert option of MPLS OAM */
};

GByteArray *ip_packet_build(const struct ip_header *header, const void *payload, size_t len);
/* These fill in the protocol, the checksum and the length. */
GByteArray *icmp_packet_build(struct ip_header header, struct icmp_header icmp, const void *body,
			      size_t len);
GByteArray *udp_packet_build(struct ip_header header, uint16_t from_port, uint16_t to_port,
			     const void *body, size_t len);
