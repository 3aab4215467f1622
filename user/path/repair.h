/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Repair paths: round a failure that is yet to come (TI-LFA, RFC 9855), and round a change that has
 * just happened (micro-loop avoidance).
 */
#pragma once

#include "path/encoding.h"

struct repair {
	uint32_t destination;
	uint32_t primary; /* the arc whose failure it is for; NOWHERE for a change */
	bool adjacency;	  /* §6.2: it is for that arc's own segment, and ends at the far end */
	enum protection protection;
	bool ecmp; /* the other primaries get round the failure, so it has no steps */
	struct solution solution;
	const char *why_not; /* why it has neither steps nor ECMP, or NULL */
};

/*
 * Returns an array of struct repair. Each of this node's arcs has one for its adjacency segment,
 * and one for each destination that it is a next hop to. Each repair protects against as much of
 * `wanted` as the topology allows.
 */
GArray *repairs_ti_lfa(const struct graph *graph, enum plane plane, enum protection wanted);

/*
 * Returns an array of struct repair, one for each destination whose path an unsettled arc may
 * affect. Each follows the new best path, and is free of loops whichever nodes have heard of the
 * changes.
 */
GArray *repairs_microloop(const struct graph *graph, enum plane plane);
