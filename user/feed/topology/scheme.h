/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* This node's repairs and detours in one algorithm and one data plane, as lines and as a report. */
#pragma once

#include "feed/offers.h"
#include "path/repair.h"

#define TOPOLOGY_ORIGIN "topology"

struct scheme {
	const struct model *model;
	const struct graph *graph;
	enum plane plane;
	GArray *repairs, *detours; /* of struct repair */
};

bool scheme_is_needed(const struct graph *graph, enum plane plane);
struct scheme *scheme_new(const struct model *model, const struct graph *graph, enum plane plane,
			  enum protection wanted);
void scheme_free(struct scheme *scheme);
/* Of struct segment: what a repair pushes. */
GArray *scheme_segments(const struct scheme *scheme, const struct repair *repair);
/* The same as it goes on the wire. */
GArray *scheme_compressed(const struct scheme *scheme, const struct repair *repair);
/* Appends a row for each repair, or for each detour. */
void scheme_describe(const struct scheme *scheme, bool detours, json_t *rows);

/* scheme_lines.c: routes and Prefix-SIDs; and this node's own End.X SIDs and Adj-SIDs. */
void scheme_offer_destinations(const struct scheme *scheme, struct offers *offers);
void scheme_offer_adjacencies(const struct scheme *scheme, struct offers *offers);
