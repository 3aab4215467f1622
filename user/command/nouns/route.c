// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf route */
#include <linux/rtnetlink.h>

#include "command/parts.h"

static const struct option_row options[] = {
	{ "prefix", "PREFIX", &prefix_value, offsetof(struct route, prefix),
	  POSITIONAL | REQUIRED | KEY, .help = "the IPv4 or IPv6 destinations to steer" },
	{ "table", "N", &table_value, offsetof(struct route, table), KEY,
	  "a table's number or a VRF, if not main", .initial = RT_TABLE_MAIN },
	TARGET_OPTIONS(struct route),
	{ "mtu", "BYTES", &number_value, offsetof(struct route, mtu), RARE,
	  "the longest packet to send, with its encapsulation", .min = 68, .max = UINT16_MAX },
	{ 0 },
};

static const struct layout layouts[] = {
	{ "", .columns = "prefix table " TARGET_COLUMNS " mtu packets bytes active reason" },
	{ 0 },
};

static const struct option_row get_options[] = {
	{ "address", "ADDR", &address_value, offsetof(struct arguments, address),
	  POSITIONAL | REQUIRED, .help = "the destination to look up" },
	{ "table", "N", &table_value, offsetof(struct arguments, table), 0,
	  .help = "a table's number or a VRF, if not main" },
	{ 0 },
};

static const struct layout get_layouts[] = {
	{ "hops", .columns = "via dev weight state mac" },
	{ 0 },
};

static const struct verb verbs[] = {
	OBJECT_VERBS,
	{ "get", ACTION_ROUTE_GET, "show what the data plane does with a destination",
	  .options = get_options, .layouts = get_layouts },
	{ 0 },
};

const struct noun route_noun = {
	.name = "route",
	.help = "prefixes that are steered along a segment list or under labels",
	.example = "route add 10.2.0.0/16 table 100 segments fc00:0:2::1,fc00:0:3:100::",
	.verbs = verbs,
	.kind = KIND_ROUTE,
	.plural = "routes",
	.options = options,
	.layouts = layouts,
};
