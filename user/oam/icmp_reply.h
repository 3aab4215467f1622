/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Reads the ICMP message that answers a probe. A pure function. */
#pragma once

#include "oam/lsp_message.h"
#include "slowpath/packet.h"

struct icmp_reply {
	struct icmp_header header;
	bool is_echo;
	/* Of the probe: its identifier and sequence number, or its two ports. */
	uint8_t protocol;
	uint16_t id;
	uint16_t number;
	/* The rest is only for an error. */
	struct span payload;	 /* of the probe, as far as it is quoted */
	struct ip_packet quoted; /* the outermost header, as the hop saw it */
	bool tunnelled;		 /* the quoted header is a tunnel's, and not the probe's own */
	struct span labels;	 /* RFC 4950 */
};

/*
 * `bytes` begin with the ICMP header. False unless it is an echo reply, or an error about a probe.
 */
bool icmp_reply_parse(struct icmp_reply *reply, int family, const uint8_t *bytes, size_t len);
