/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A repair set: this node's TI-LFA repairs and micro-loop detours, in one algorithm and one data
 * plane. It becomes objects in a RIB, and rows of a report.
 */
#pragma once

#include "feed/rib.h"
#include "path/repair.h"

#define TOPOLOGY_ORIGIN "topology"

struct repair_set {
	const struct model *model;
	const struct graph *graph;
	enum plane plane;
	GArray *repairs, *detours; /* of struct repair */
};

bool repair_set_is_needed(const struct graph *graph, enum plane plane);
struct repair_set *repair_set_new(const struct model *model, const struct graph *graph,
				  enum plane plane, enum protection wanted);
void repair_set_free(struct repair_set *set);
/* Of struct segment: what a repair pushes. */
GArray *repair_set_segments(const struct repair_set *set, const struct repair *repair);
/* The same as it goes on the wire. */
GArray *repair_set_compressed(const struct repair_set *set, const struct repair *repair);
/* Appends a row for each repair, or for each detour. */
void repair_set_describe(const struct repair_set *set, bool detours, json_t *rows);

/* repair_objects.c: routes and Prefix-SIDs; and this node's own End.X SIDs and Adj-SIDs. */
void repair_set_put_destinations(const struct repair_set *set, struct rib *rib);
void repair_set_put_adjacencies(const struct repair_set *set, struct rib *rib);
