// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf node, link, algorithm and topology */
#include "command/constraints.h"
#include "model/mpls.h"

/* clang-format off */
#define NODE_SID_OPTIONS(base) \
	{ "sid", "SID", &address_value, (base) + offsetof(struct node_sids, sid), 0, \
	  .help = "its End SID, which needs the USD flavour to end a list" }, \
	{ "locator", "PREFIX", &prefix_value, (base) + offsetof(struct node_sids, locator), 0, \
	  .help = "the prefix of its SIDs" }, \
	{ "label", "LABEL|index:N", &label_value, (base) + offsetof(struct node_sids, label), 0, \
	  .help = "its Node-SID: an index, or a label that is the same at every node" }

#define LINK_METRIC_OPTION(name, field, flags, explanation) \
	{ name, "N[,N]", &number_value, offsetof(struct topology_link, field), LIST | (flags), \
	  explanation, .min = (flags) & REQUIRED ? 1 : 0, .max = 2, .item_max = MAX_METRIC }
/* clang-format on */

static const struct option_row node_algorithm_options[] = {
	{ "algorithm", "N", &number_value, offsetof(struct node_sids, algorithm), REQUIRED,
	  "it takes part in this one too, with the sid, locator and label that follow", .min = 1,
	  .max = MAX_ALGORITHM },
	NODE_SID_OPTIONS(0),
	{ 0 },
};

static const struct value_type node_algorithm_value = {
	.size = sizeof(struct node_sids),
	.members = node_algorithm_options,
};

static const struct option_row node_options[] = {
	{ "name", "NAME", &symbol_value, offsetof(struct topology_node, name),
	  POSITIONAL | REQUIRED | KEY, .help = "a name of your choice" },
	{ "self", NULL, &flag_value, offsetof(struct topology_node, self), 0,
	  .help = "it is this node" },
	{ "overload", NULL, &flag_value, offsetof(struct topology_node, overload), RARE,
	  .help = "it has set the overload bit, and carries no transit" },
	NODE_SID_OPTIONS(offsetof(struct topology_node, spf)),
	{ "srgb", "FROM-TO,...", &range_value, offsetof(struct topology_node, srgb), LIST,
	  "its SRGB, if not the same as ours", .max = MAX_RANGES },
	{ "php", NULL, &flag_value, offsetof(struct topology_node, php), RARE,
	  .help = "it wants its label popped by the hop before" },
	{ "prefixes", "PREFIX,...", &prefix_value, offsetof(struct topology_node, prefixes), LIST,
	  "what it is the way to; its label stands for the first", .max = MAX_NODE_PREFIXES },
	{ "algorithms", "ALGORITHM...", &node_algorithm_value,
	  offsetof(struct topology_node, algorithms), LIST, "its SIDs in other algorithms than 0",
	  .max = MAX_ALGORITHM },
	{ 0 },
};

#define NODE_COLUMNS "name self overload sid locator label srgb php prefixes algorithms"

static const struct layout node_layouts[] = { { "", .columns = NODE_COLUMNS }, { 0 } };

const struct noun node_noun = {
	.name = "node",
	.help = "the routers of the topology",
	.example = "node add paris sid fc00:0:2::1 locator fc00:0:2::/48",
	.verbs = object_verbs,
	.kind = KIND_NODE,
	.plural = "nodes",
	.options = node_options,
	.layouts = node_layouts,
};

static const struct option_row link_options[] = {
	{ "from", "NODE", &symbol_value, offsetof(struct topology_link, ends[0]),
	  POSITIONAL | REQUIRED | KEY, .help = "one end" },
	{ "to", "NODE", &symbol_value, offsetof(struct topology_link, ends[1]),
	  POSITIONAL | REQUIRED | KEY, .help = "the other end" },
	{ "id", "N", &number_value, offsetof(struct topology_link, id), KEY | RARE,
	  "tells parallel links apart", .max = UINT32_MAX },
	LINK_METRIC_OPTION("metric", metric, REQUIRED,
			   "the IGP's metric; a second is for the way back"),
	LINK_METRIC_OPTION("te-metric", te_metric, 0,
			   "its TE metric; 0 for a direction that has none"),
	LINK_METRIC_OPTION("delay", delay, 0, "in microseconds; 0 for a direction that has none"),
	{ "sids", "SID,SID", &address_value, offsetof(struct topology_link, sids), LIST,
	  "each end's End.X SID, in the order named", .max = 2 },
	{ "labels", "L,L", &label_value, offsetof(struct topology_link, labels), LIST,
	  "each end's Adj-SID, in the order named", .max = 2 },
	{ "affinity", "NAME,...", &symbol_value, offsetof(struct topology_link, affinities), LIST,
	  "its colours, by any names", .max = MAX_SET },
	{ "forward-affinity", "NAME,...", &symbol_value,
	  offsetof(struct topology_link, one_way_affinities[0]), LIST | RARE,
	  "the colours that it has only from the first node", .max = MAX_SET },
	{ "reverse-affinity", "NAME,...", &symbol_value,
	  offsetof(struct topology_link, one_way_affinities[1]), LIST | RARE,
	  "and those that it has only on the way back", .max = MAX_SET },
	{ "srlg", "N,...", &number_value, offsetof(struct topology_link, srlgs), LIST,
	  "the groups of links that it may fail with", .max = MAX_SET, .item_max = UINT32_MAX },
	{ "via", "ADDR", &address_value, offsetof(struct topology_link, via), 0,
	  .help = "on a link of this node, the neighbour's address" },
	{ "dev", "NAME", &device_value, offsetof(struct topology_link, dev), 0,
	  .help = "and the interface, whose carrier the link follows" },
	{ "down", NULL, &flag_value, offsetof(struct topology_link, down), 0,
	  .help = "it has failed, or is out of use" },
	{ 0 },
};

#define LINK_COLUMNS \
	"from to id metric te_metric delay sids labels affinity forward_affinity reverse_affinity srlg via dev"

static const struct layout link_layouts[] = {
	{ "", .columns = LINK_COLUMNS " active reason" },
	{ 0 },
};

const struct noun link_noun = {
	.name = "link",
	.help = "the links of the topology, each both ways",
	.example = "link add paris rome metric 10 sids fc00:0:2:e003::,fc00:0:3:e002::",
	.verbs = object_verbs,
	.kind = KIND_LINK,
	.plural = "links",
	.options = link_options,
	.layouts = link_layouts,
};

static const struct option_row algorithm_options[] = {
	{ "algorithm", "N", &number_value, offsetof(struct flex_algorithm, number),
	  POSITIONAL | REQUIRED | KEY, "its number", .min = MIN_FLEX_ALGORITHM,
	  .max = MAX_ALGORITHM },
	LINK_CONSTRAINT_OPTIONS(struct flex_algorithm),
	{ 0 },
};

static const struct layout algorithm_layouts[] = {
	{ "", .columns = "algorithm metric exclude_srlg affinity_exclude_any affinity_include_any "
			 "affinity_include_all" },
	{ 0 },
};

const struct noun algorithm_noun = {
	.name = "algorithm",
	.help = "Flexible Algorithms, as the network defines them",
	.example = "algorithm add 128 metric delay affinity exclude-any satellite",
	.verbs = object_verbs,
	.kind = KIND_ALGORITHM,
	.plural = "algorithms",
	.options = algorithm_options,
	.layouts = algorithm_layouts,
};

static const struct option_row show_options[] = {
	{ "policy", "NAME", &name_value, offsetof(struct arguments, name), 0,
	  .help = "mark the links that this policy's traffic takes" },
	{ "--dot", NULL, &flag_value, offsetof(struct arguments, dot), 0,
	  .help = "as a drawing, for Graphviz" },
	{ 0 },
};

static const struct layout show_layouts[] = {
	{ "nodes", .columns = NODE_COLUMNS },
	{ "links", .columns = LINK_COLUMNS " on_path active reason" },
	{ "dot", "line", .bare = true },
	{ 0 },
};

static const struct option_row import_options[] = {
	{ "file", "FILE", &path_value, offsetof(struct arguments, file), POSITIONAL | REQUIRED,
	  .help = "the output of FRR's 'show isis database detail json'; - for standard input" },
	{ "--dry-run", NULL, &flag_value, offsetof(struct arguments, dry_run), 0,
	  .help = "print what would change, and change nothing" },
	{ 0 },
};

static const struct layout import_layouts[] = { { "changes", "line", .bare = true }, { 0 } };

static const struct verb topology_verbs[] = {
	{ "show", ACTION_TOPOLOGY_SHOW, "show the nodes and links", show_options, show_layouts,
	  .implied = true },
	{ "import", ACTION_TOPOLOGY_IMPORT, "take them from FRR's link-state database",
	  .options = import_options, .layouts = import_layouts },
	{ 0 },
};

const struct noun topology_noun = {
	.name = "topology",
	.help = "the nodes and links as a whole",
	.example = "topology show --dot policy fast",
	.verbs = topology_verbs,
};
