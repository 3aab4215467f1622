// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf sid, and srbpf structure */
#include "command/parts.h"

static struct choice behavior_choice(unsigned int value)
{
	if (value == BEHAVIOR_COUNT)
		return (struct choice){ 0 };
	return (struct choice){ behaviors[value].name, behaviors[value].summary };
}

static bool behavior_parse(const struct option_row *option, const char *word, void *field,
			   GError **error)
{
	for (unsigned int i = 0; i < BEHAVIOR_COUNT; i++) {
		if (!g_ascii_strcasecmp(behaviors[i].micro_name, word)) {
			*(unsigned int *)field = i | BEHAVIOR_MICRO;
			return true;
		}
	}
	return choice_value.parse(option, word, field, error);
}

static const struct value_type behavior_value = {
	.size = sizeof(unsigned int),
	.parse = behavior_parse,
	.valid = choice_valid,
	.print = choice_print,
	.json = choice_json,
};

static struct choice flavor_choice(unsigned int value)
{
	return (struct choice){ .name = flavor_names[value] };
}

static const struct option_row options[] = {
	{ "sid", "SID[/LEN]|auto", &sid_value, offsetof(struct sid, prefix),
	  POSITIONAL | REQUIRED | KEY | AUTO,
	  .help = "an IPv6 address; the bits after LEN are its argument" },
	{ "behavior", "BEHAVIOR", &behavior_value, offsetof(struct sid, behavior),
	  POSITIONAL | REQUIRED, "what the SID does, such as End, or uN for End with next-csid",
	  .choice = behavior_choice },
	{ "table", "N", &table_value, offsetof(struct sid, table), 0,
	  .help = "the table in which to look up: a number, main or a VRF" },
	{ "in", "N", &table_value, offsetof(struct sid, home), KEY | RARE,
	  .help = "the table or VRF that the SID itself is in, if not main" },
	{ "bridge", "NAME", &name_value, offsetof(struct sid, bridge), 0,
	  .help = "the L2 table in which to look up" },
	HMAC_REQUIRED_OPTION(struct sid, "drop packets that have no HMAC"),
	TARGET_OPTIONS(struct sid),
	{ "flavors", "FLAVOR,...", &set_value, offsetof(struct sid, flavors), 0,
	  "any of psp, usp, usd, and next-csid or replace-csid", .choice = flavor_choice },
	{ "target-block", "PREFIX", &prefix_value, offsetof(struct sid, target_block), 0,
	  .help = "the Locator-Block that End.LBS or End.XLBS swaps to" },
	{ "locator", "NAME", &name_value, offsetof(struct sid, locator), 0,
	  .help = "where auto takes a free function from" },
	{ 0 },
};

static const struct layout layouts[] = {
	{ "", .columns = "sid in behavior flavors target_block table bridge " TARGET_COLUMNS
			 " packets bytes active reason" },
	{ 0 },
};

const struct noun sid_noun = {
	.name = "sid",
	.help = "local SRv6 segments and their behaviours",
	.example = "sid add fc00:0:1:100:: End.DT46 table 100",
	.verbs = object_verbs,
	.kind = KIND_SID,
	.plural = "sids",
	.options = options,
	.layouts = layouts,
};

static const struct option_row structure_options[] = {
	{ "prefix", "PREFIX", &prefix_value, offsetof(struct structure, prefix),
	  POSITIONAL | REQUIRED | KEY, .help = "the SIDs that are built alike" },
	{ "block", "BITS", &number_value, offsetof(struct structure, block_bits), 0,
	  "the length of their block, if not the prefix's", .min = 8, .max = 112 },
	{ "node", "BITS", &number_value, offsetof(struct structure, node_bits), REQUIRED,
	  "the length of their Locator-Node", .min = 1, .max = 64 },
	{ "function", "BITS", &number_value, offsetof(struct structure, function_bits), REQUIRED,
	  "the length of their function", .max = 64 },
	{ "flavors", "FLAVOR", &set_value, offsetof(struct structure, flavors), REQUIRED,
	  "next-csid or replace-csid", .choice = flavor_choice },
	{ 0 },
};

static const struct layout structure_layouts[] = {
	{ "", .columns = "prefix block node function flavors" },
	{ 0 },
};

const struct noun structure_noun = {
	.name = "structure",
	.help = "how other nodes' SIDs are built, so that lists can be compressed",
	.example = "structure add fc00:0::/32 node 16 function 16 flavors next-csid",
	.verbs = object_verbs,
	.kind = KIND_STRUCTURE,
	.plural = "structures",
	.options = structure_options,
	.layouts = structure_layouts,
};
