// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf mpls, and srbpf label */
#include "command/parts.h"
#include "model/label.h"

static struct choice ttl_choice(unsigned int value)
{
	static const struct choice modes[] = {
		[TTL_UNIFORM] = { "uniform", "labels carry on the packet's TTL (the default)" },
		[TTL_PIPE] = { "pipe", "the whole path is one hop" },
		{ 0 },
	};

	return modes[value];
}

static const struct option_row mpls_options[] = {
	{ "srgb", "FROM-TO,...", &range_value, offsetof(struct mpls, srgb), LIST,
	  "the global block, in the order of its indexes", .max = MAX_RANGES },
	{ "srlb", "FROM-TO,...", &range_value, offsetof(struct mpls, srlb), LIST,
	  "the local block, from which auto allocates", .max = MAX_RANGES },
	{ "ttl", NULL, &choice_value, offsetof(struct mpls, ttl), 0, "the model of RFC 3443",
	  .choice = ttl_choice },
	{ "udp-source", "ADDR,...", &address_value, offsetof(struct mpls, udp_sources), LIST | RARE,
	  "the source of MPLS over UDP, for each family", .max = 2 },
	{ "udp-from", "PREFIX,...", &prefix_value, offsetof(struct mpls, udp_senders), LIST | RARE,
	  "take MPLS over UDP from these sources", .max = MAX_UDP_SENDERS },
	{ 0 },
};

static const struct layout mpls_layouts[] = { { 0 } };

const struct noun mpls_noun = {
	.name = "mpls",
	.help = "label blocks, the TTL model and MPLS over UDP",
	.example = "mpls set srgb 16000-23999 srlb 15000-15999",
	.verbs = settings_verbs,
	.kind = KIND_MPLS,
	.plural = "mpls",
	.options = mpls_options,
	.layouts = mpls_layouts,
};

static const struct option_row label_options[] = {
	LABEL_KEY("the incoming label"),
	{ "context", "NAME", &name_value, offsetof(struct label, context), KEY,
	  .help = "it is a mirrored node's, and counts under that Mirror SID" },
	{ "swap", "L,...", &label_value, offsetof(struct label, swap), LIST,
	  "put these in its place, in travel order", .max = MAX_LABELS },
	{ "pop", NULL, &flag_value, offsetof(struct label, pop), 0,
	  .help = "take it off; with no next hop, look up what is under it" },
	{ "table", "N", &table_value, offsetof(struct label, table), 0,
	  .help = "the table for that lookup, if not the port's" },
	TARGET_OPTIONS(struct label),
	{ 0 },
};

static const struct layout label_layouts[] = {
	{ "", .columns = "label index context operation swap table " TARGET_COLUMNS
			 " packets bytes active reason" },
	{ 0 },
};

const struct noun label_noun = {
	.name = "label",
	.help = "the label table: swaps, pops, services and binding SIDs",
	.example = "label add 16002 swap 16002 via 192.0.2.2 dev eth0",
	.verbs = object_verbs,
	.kind = KIND_LABEL,
	.plural = "labels",
	.options = label_options,
	.layouts = label_layouts,
};
