// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf locator */
#include "command/noun.h"

static const struct option_row options[] = {
	{ "name", "NAME", &name_value, offsetof(struct locator, name), POSITIONAL | REQUIRED | KEY,
	  .help = "a name of your choice" },
	{ "prefix", "PREFIX", &prefix_value, offsetof(struct locator, prefix),
	  POSITIONAL | REQUIRED, .help = "an IPv6 prefix that overlaps no other locator" },
	{ "block", "BITS", &number_value, offsetof(struct locator, block_bits), 0,
	  "the length of the block that the domain shares", .min = 1, .max = 128 },
	{ "function", "BITS", &number_value, offsetof(struct locator, function_bits), 0,
	  "the length of the function after the prefix", .min = 1, .max = 128 },
	{ "algorithm", "N", &number_value, offsetof(struct locator, algorithm), 0,
	  "the IGP algorithm, where 0 is shortest path", .max = UINT8_MAX },
	{ 0 },
};

static const struct layout layouts[] = {
	{ "", .columns = "name prefix block function algorithm reason" },
	{ 0 },
};

const struct noun locator_noun = {
	.name = "locator",
	.help = "the prefixes that hold this node's SIDs",
	.example = "locator add main fc00:0:1::/48 block 32 function 16",
	.verbs = object_verbs,
	.kind = KIND_LOCATOR,
	.plural = "locators",
	.options = options,
	.layouts = layouts,
};
