/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Sends a probe: the pipeline routes it, and what only a probe needs is then written in. */
#pragma once

#include "oam/probe_path.h"

struct probe_marks {
	uint8_t hops;	     /* for the outermost header; 0 leaves every header as it is */
	uint8_t tunnel_hops; /* how many of those an SRv6 tunnel hides from the probe inside */
	/* How many go by before each label is on top, from the bottom label up. */
	uint8_t hops_before[MAX_STACK_DEPTH];
	bool only_labels; /* the probe's own TTL stays, as an MPLS echo request's must */
	bool o_flag;
};

/* Fails if this node itself drops it. */
bool probe_send(const struct probe_path *probe_path, const struct probe_marks *marks,
		const GByteArray *packet, GError **error);
