/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Ways round a failure that is yet to come (TI-LFA, RFC 9855), and round a change that just has. */
#pragma once

#include "path/encoding.h"

struct repair {
	uint32_t destination;
	uint32_t primary; /* the arc whose failure it is for; NOWHERE for a change */
	bool adjacency;	  /* §6.2: it is for that arc's own segment, and ends at the far end */
	enum protection protection;
	bool ecmp; /* the other primaries get round the failure, so it has no steps */
	struct solution solution;
	const char *why_not; /* it has neither */
};

/*
 * Of struct repair: for each of this node's arcs, one for its adjacency and one for each
 * destination that it is a next hop to. Each protects against as much of `wanted` as can be.
 */
GArray *repairs_ti_lfa(const struct graph *graph, enum plane plane, enum protection wanted);

/*
 * Of struct repair: for each destination that unsettled arcs matter to, a list along the new best
 * path that is free of loops whichever nodes have heard of the changes.
 */
GArray *repairs_microloop(const struct graph *graph, enum plane plane);
