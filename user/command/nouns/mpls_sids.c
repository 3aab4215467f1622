// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The segments of RFC 8402 for SR-MPLS: srbpf prefix-sid, adj-sid, peer-sid and mirror-sid */
#include "base/error.h"
#include "command/parts.h"
#include "model/label.h"

static const char *const algorithm_names[] = {
	[ALGORITHM_SPF] = "spf",
	[ALGORITHM_STRICT_SPF] = "strict-spf",
};

static bool algorithm_parse(const struct option_row *option, const char *word, void *field,
			    GError **error)
{
	for (uint32_t i = 0; i < G_N_ELEMENTS(algorithm_names); i++) {
		if (!g_ascii_strcasecmp(algorithm_names[i], word)) {
			*(uint32_t *)field = i;
			return true;
		}
	}
	return number_value.parse(option, word, field, NULL) ||
	       misuse(error, "algorithm " WORD " is not spf, strict-spf or a number up to 255",
		      word);
}

static void algorithm_print(const struct option_row *option, const void *field, GString *out)
{
	uint32_t algorithm = *(const uint32_t *)field;

	if (algorithm < G_N_ELEMENTS(algorithm_names))
		g_string_append(out, algorithm_names[algorithm]);
	else
		number_value.print(option, field, out);
}

static json_t *algorithm_json(const struct option_row *option, const void *field)
{
	return number_value.json(option, field);
}

static const struct value_type algorithm_value = {
	.size = sizeof(uint32_t),
	.parse = algorithm_parse,
	.valid = number_valid,
	.print = algorithm_print,
	.json = algorithm_json,
};

static struct choice role_choice(unsigned int value)
{
	static const struct choice roles[] = {
		[PREFIX_ANY] = { "prefix", "any prefix (the default)" },
		[PREFIX_NODE] = { "node", "an address of one router" },
		[PREFIX_ANYCAST] = { "anycast", "a prefix that a group of routers share" },
		{ 0 },
	};

	return roles[value];
}

static const struct option_row prefix_sid_options[] = {
	{ "prefix", "PREFIX", &prefix_value, offsetof(struct prefix_sid, prefix),
	  POSITIONAL | REQUIRED | KEY, .help = "the prefix that it leads to" },
	{ "algorithm", "spf|strict-spf|N", &algorithm_value, offsetof(struct prefix_sid, algorithm),
	  KEY, "how its path is found; steering overrides only spf", .max = UINT8_MAX },
	{ "index", "N", &number_value, offsetof(struct prefix_sid, index), REQUIRED,
	  "its place in every node's SRGB", .max = MAX_LABEL },
	{ "type", NULL, &choice_value, offsetof(struct prefix_sid, role), 0, "what the prefix is",
	  .choice = role_choice },
	{ "local", NULL, &flag_value, offsetof(struct prefix_sid, local), 0,
	  .help = "this node has the prefix" },
	{ "nexthops", "NEXTHOP...", &prefix_sid_nexthop_value,
	  offsetof(struct prefix_sid, nexthops), LIST,
	  "towards the prefix; with none, the kernel's", .max = MAX_MEMBERS },
	{ 0 },
};

static const struct layout prefix_sid_layouts[] = {
	{ "",
	  .columns =
		  "prefix algorithm index label type local nexthops packets bytes active reason" },
	{ 0 },
};

const struct noun prefix_sid_noun = {
	.name = "prefix-sid",
	.help = "Prefix-, Node- and Anycast-SIDs: a label, and the prefix steered under it",
	.example = "prefix-sid add 10.0.0.2/32 index 2 type node via 192.0.2.2 dev eth0 php",
	.verbs = object_verbs,
	.kind = KIND_PREFIX_SID,
	.plural = "prefix_sids",
	.options = prefix_sid_options,
	.layouts = prefix_sid_layouts,
};

static const struct layout segment_layouts[] = {
	{ "", .columns = "label index type context nexthops packets bytes active reason" },
	{ 0 },
};

static const struct option_row adj_sid_options[] = {
	LABEL_KEY("a label makes it local, an index global"),
	NEXTHOPS_OPTION(struct label, target.nexthops, "the adjacency, or parallel ones by weight"),
	{ 0 },
};

const struct noun adj_sid_noun = {
	.name = "adj-sid",
	.help = "Adj-SIDs: labels that are popped onto an adjacency",
	.example = "adj-sid add auto via 192.0.2.2 dev eth0",
	.verbs = object_verbs,
	.kind = KIND_ADJ_SID,
	.plural = "adj_sids",
	.options = adj_sid_options,
	.layouts = segment_layouts,
};

static struct choice peering_choice(unsigned int value)
{
	static const struct choice peerings[] = {
		[PEER_NODE] = { "node", "PeerNode: one peer, over any of its links" },
		[PEER_ADJ] = { "adj", "PeerAdj: one peer, over one link" },
		[PEER_SET] = { "set", "PeerSet: any of several peers" },
		{ 0 },
	};

	return peerings[value];
}

static const struct option_row peer_sid_options[] = {
	LABEL_KEY("a local label"),
	{ "type", NULL, &choice_value, offsetof(struct label, peering), POSITIONAL | REQUIRED,
	  "which kind it is", .choice = peering_choice },
	NEXTHOPS_OPTION(struct label, target.nexthops, "the peers, by weight"),
	{ 0 },
};

const struct noun peer_sid_noun = {
	.name = "peer-sid",
	.help = "BGP peering SIDs: labels that choose the way out of the domain",
	.example = "peer-sid add auto node via 203.0.113.2 dev eth1",
	.verbs = object_verbs,
	.kind = KIND_PEER_SID,
	.plural = "peer_sids",
	.options = peer_sid_options,
	.layouts = segment_layouts,
};

static const struct option_row mirror_sid_options[] = {
	LABEL_KEY("a local label, or an index"),
	{ "context", "NAME", &name_value, offsetof(struct label, mirrors), REQUIRED,
	  .help = "the mirrored node, as 'label add ... context' names it" },
	{ 0 },
};

const struct noun mirror_sid_noun = {
	.name = "mirror-sid",
	.help = "Mirror SIDs: the next label is another node's",
	.example = "mirror-sid add 15900 context pe2",
	.verbs = object_verbs,
	.kind = KIND_MIRROR_SID,
	.plural = "mirror_sids",
	.options = mirror_sid_options,
	.layouts = segment_layouts,
};
