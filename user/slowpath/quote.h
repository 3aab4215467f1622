/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The packet of a tunnel that an ICMP error quotes (RFC 2473 §8). */
#pragma once

#include "dataplane/sr/pmtu.h"
#include "slowpath/packet.h"

struct quote {
	struct outer_headers outer;
	size_t whole_len; /* as its header says */
	/* The start of what it carried. A fragment, or a payload that is not IP, has no family. */
	struct ip_packet inner;
};

/* False unless the quoted packet has an SRH or is a tunnel's. The result points into `bytes`. */
bool quote_parse(struct quote *quote, const uint8_t *bytes, size_t len);
/* Whether the two could be one packet, at two points of its path. */
bool quote_is_of(const struct quote *quote, const struct quote *sent);
