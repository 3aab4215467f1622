/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Sends a probe. The pipeline routes it, and then its hop limits and O-flag are written in. */
#pragma once

#include "oam/probe_path.h"

struct probe_marks {
	uint8_t hops; /* the hop limit of the outermost header; 0 leaves every header as it is */
	/*
	 * How many of those hops are inside an SRv6 tunnel, and do not decrement the probe within.
	 */
	uint8_t tunnel_hops;
	/* The hops that pass before each label comes to the top, from the bottom label up. */
	uint8_t hops_before[MAX_STACK_DEPTH];
	bool only_labels; /* the probe's own TTL stays, as an MPLS echo request's must */
	bool o_flag;
};

/* Fails if this node itself drops it. */
bool probe_send(const struct probe_path *probe_path, const struct probe_marks *marks,
		const GByteArray *packet, GError **error);
