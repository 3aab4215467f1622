// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "command/parts.h"

/* clang-format off */
#define NEXTHOP_OPTIONS \
	{ "via", "ADDR", &address_value, offsetof(struct nexthop, via), 0, \
	  .help = "the next hop's address; none for Ethernet frames" }, \
	{ "dev", "NAME", &device_value, offsetof(struct nexthop, dev), 0, \
	  .help = "the interface that leads to the next hop" }, \
	{ "udp", NULL, &flag_value, offsetof(struct nexthop, udp), RARE, \
	  .help = "in place of dev: tunnel to it, by MPLS over UDP" }, \
	{ "weight", "N", &number_value, offsetof(struct nexthop, weight), 0, \
	  "its share of the flows", .min = 1, .max = MAX_WEIGHT, .initial = 1 }, \
	{ "backup", NULL, &flag_value, offsetof(struct nexthop, backup), RARE, \
	  .help = "use it only while every other is down" }, \
	{ "repair", "SID,...|L,...", &segment_value, offsetof(struct nexthop, repair), LIST | RARE, \
	  "push these on what goes to it", .max = MAX_SEGMENTS }, \
	{ "stack", "L,...", &label_value, offsetof(struct nexthop, stack), LIST | RARE, \
	  "its own labels, in place of those of 'labels' or 'swap'", .max = MAX_LABELS }, \
	{ "midpoint", NULL, &flag_value, offsetof(struct nexthop, midpoint), RARE, \
	  .help = "it owns the active segment: while it is down, go on to the next" }, \
	{ "srgb", "FROM-TO,...", &range_value, offsetof(struct nexthop, srgb), LIST | RARE, \
	  "its SRGB, for an index at the top, if not the same as ours", .max = MAX_RANGES }
/* clang-format on */

static const struct option_row nexthop_options[] = { NEXTHOP_OPTIONS, { 0 } };

const struct value_type nexthop_value = {
	.size = sizeof(struct nexthop),
	.members = nexthop_options,
};

static const struct option_row prefix_sid_nexthop_options[] = {
	NEXTHOP_OPTIONS,
	{ "php", NULL, &flag_value, offsetof(struct nexthop, php), RARE,
	  .help = "it has the prefix, and wants the label popped" },
	{ "explicit-null", NULL, &flag_value, offsetof(struct nexthop, explicit_null), RARE,
	  .help = "it has the prefix, and wants explicit null; with neither, the label stays" },
	{ 0 },
};

const struct value_type prefix_sid_nexthop_value = {
	.size = sizeof(struct nexthop),
	.members = prefix_sid_nexthop_options,
};

static const struct option_row other_list_options[] = {
	{ "or", "SID,...", &address_value, offsetof(struct other_list, segments), LIST | REQUIRED,
	  "another segment list, with an equal share of the flows", .max = MAX_LISTED_SEGMENTS },
	{ 0 },
};

const struct value_type other_list_value = {
	.size = sizeof(struct other_list),
	.members = other_list_options,
};

struct choice encap_mode_choice(unsigned int value)
{
	static const struct choice modes[] = {
		[MODE_ENCAPS] = { "encaps", "H.Encaps: all segments in the SRH (the default)" },
		[MODE_ENCAPS_RED] = { "encaps.red", "H.Encaps.Red: the first is left out of it" },
		[MODE_INSERT] = { "insert",
				  "an SRH goes into the IPv6 packet, as in Linux's inline mode" },
		{ 0 },
	};

	return modes[value];
}
