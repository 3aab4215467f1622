/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a computed path minimises, and what it keeps away from. */
#pragma once

#include "model/objects.h"

enum metric_type {
	METRIC_IGP,
	METRIC_TE,
	METRIC_DELAY,
};

enum plane {
	PLANE_AUTO,
	PLANE_SRV6,
	PLANE_MPLS,
};

/* Here and in the topology, names are quarks: they compare as numbers, and outlive objects. */
struct node_pair {
	GQuark ends[2];
};

struct constraints {
	enum metric_type metric;
	GArray *exclude_links; /* of struct node_pair */
	GArray *exclude_nodes;
	GArray *exclude_srlgs;				 /* of uint32_t */
	GArray *exclude_any, *include_any, *include_all; /* affinities */
	uint32_t algorithm;
	enum plane plane;
	uint32_t max_depth;
};

bool constraints_are_given(const struct constraints *constraints);
/* Whether the list that they produce can be pushed with the options of `how`, which has no list. */
bool dynamic_check(const struct constraints *constraints, struct target how, GError **error);
void constraints_clear(struct constraints *constraints);
/* A copy that has the same arrays, and needs clearing too. */
struct constraints constraints_share(const struct constraints *constraints);

/* Sets are short arrays of numbers or quarks. NULL is empty. */
bool set_has(const GArray *set, uint32_t member);
unsigned int set_size(const GArray *set);
unsigned int sets_share(const GArray *a, const GArray *b);
