/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Rows of options for what a computed path must meet. */
#pragma once

#include "command/noun.h"
#include "model/topology.h"

extern const struct value_type symbol_value; /* GQuark: a name that can stand in a list */
extern const struct value_type excluded_link_value;
struct choice metric_choice(unsigned int value);
struct choice plane_choice(unsigned int value);
struct choice protection_choice(unsigned int value);

/* Of struct arguments, for `path compute`. */
extern const struct option_row compute_options[];
extern const struct layout compute_layouts[];

/* clang-format off */
#define LINK_CONSTRAINT_OPTIONS(type) \
	{ "metric", NULL, &choice_value, offsetof(type, constraints.metric), RARE, \
	  "what to minimise", .choice = metric_choice }, \
	{ "exclude-srlg", "N,...", &number_value, offsetof(type, constraints.exclude_srlgs), \
	  LIST | RARE, "keep off the links of these groups", .max = MAX_SET, \
	  .item_max = UINT32_MAX }, \
	{ "affinity exclude-any", "NAME,...", &symbol_value, offsetof(type, constraints.exclude_any), \
	  LIST | RARE, "keep off links that have any of these", .max = MAX_SET }, \
	{ "affinity include-any", "NAME,...", &symbol_value, offsetof(type, constraints.include_any), \
	  LIST | RARE, "use only links that have one of these", .max = MAX_SET }, \
	{ "affinity include-all", "NAME,...", &symbol_value, offsetof(type, constraints.include_all), \
	  LIST | RARE, "use only links that have all of these", .max = MAX_SET }

#define CONSTRAINT_OPTIONS(type) \
	LINK_CONSTRAINT_OPTIONS(type), \
	{ "exclude-node", "NODE,...", &symbol_value, offsetof(type, constraints.exclude_nodes), \
	  LIST | RARE, "keep off these nodes", .max = MAX_SET }, \
	{ "exclude-links", "EXCLUSION...", &excluded_link_value, \
	  offsetof(type, constraints.exclude_links), LIST | RARE, "keep off these links", \
	  .max = MAX_SET }, \
	{ "algorithm", "N", &number_value, offsetof(type, constraints.algorithm), RARE, \
	  "use the nodes, links and SIDs of this algorithm", .max = MAX_ALGORITHM }, \
	{ "dataplane", NULL, &choice_value, offsetof(type, constraints.plane), RARE, \
	  "which kind of segments to use", .choice = plane_choice }, \
	{ "max-depth", "N", &number_value, offsetof(type, constraints.max_depth), RARE, \
	  "the most segments that the list may have", .min = 1, .max = MAX_SEGMENTS }

#define CONSTRAINT_COLUMNS \
	"metric exclude_srlg affinity_exclude_any affinity_include_any affinity_include_all " \
	"exclude_node exclude_links algorithm dataplane max_depth"
/* clang-format on */
