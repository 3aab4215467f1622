// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The commands that concern the whole node: apply, config, status and stats. */
#include "command/noun.h"

static const struct option_row apply_options[] = {
	{ "file", "FILE", &path_value, offsetof(struct arguments, file), POSITIONAL | REQUIRED,
	  .help = "commands, one a line, in any order; - for standard input" },
	{ "--dry-run", NULL, &flag_value, offsetof(struct arguments, dry_run), 0,
	  .help = "print what would change, and change nothing" },
	{ 0 },
};

static const struct layout apply_layouts[] = {
	{ "changes", "line", .bare = true },
	{ 0 },
};

static const struct verb apply_verbs[] = {
	{ "", ACTION_APPLY, .options = apply_options, .layouts = apply_layouts, .implied = true },
	{ 0 },
};

const struct noun apply_noun = {
	.name = "apply",
	.help = "make the configuration equal to a file: all of it, or none",
	.example = "apply /etc/srbpf/srbpf.conf --dry-run",
	.verbs = apply_verbs,
};

static const struct layout config_layouts[] = {
	{ "", "line", .bare = true },
	{ 0 },
};

static const struct option_row config_options[] = {
	{ "--secrets", NULL, &flag_value, offsetof(struct arguments, secrets), 0,
	  .help = "with the keys' secrets, which apply otherwise leaves as they are" },
	{ 0 },
};

static const struct verb config_verbs[] = {
	{ "show", ACTION_CONFIG_SHOW, .options = config_options, .layouts = config_layouts,
	  .implied = true },
	{ 0 },
};

const struct noun config_noun = {
	.name = "config",
	.help = "the whole configuration, as apply reads it",
	.verbs = config_verbs,
};

static const struct verb status_verbs[] = {
	{ "show", ACTION_STATUS, .implied = true },
	{ 0 },
};

const struct noun status_noun = {
	.name = "status",
	.help = "the daemon and the data plane at a glance",
	.verbs = status_verbs,
};

static const struct layout stats_layouts[] = {
	{ "interfaces",
	  .columns = "name rx_packets rx_bytes tx_packets tx_bytes passed_packets drops" },
	{ "sids", .columns = "sid behavior packets bytes" },
	{ "routes", .columns = "prefix table packets bytes" },
	{ "rules", .columns = "priority packets bytes" },
	{ "policies", .columns = "name color endpoint packets bytes" },
	{ "xconnects", .columns = "port vlan packets bytes" },
	{ "peers", .columns = "bridge address packets bytes" },
	{ "vlans", .columns = "bridge vlan inner packets bytes" },
	{ "labels", .columns = "label context operation packets bytes" },
	{ "prefix_sids", .columns = "prefix algorithm label packets bytes" },
	{ "adj_sids", .columns = "label packets bytes" },
	{ "peer_sids", .columns = "label type packets bytes" },
	{ "mirror_sids", .columns = "label context packets bytes" },
	{ "drops", "reason packets meaning", .unless_zero = "packets" },
	{ 0 },
};

static const struct verb stats_verbs[] = {
	{ "show", ACTION_STATS, .layouts = stats_layouts, .implied = true },
	{ 0 },
};

const struct noun stats_noun = {
	.name = "stats",
	.help = "all counters, and the reasons for drops",
	.verbs = stats_verbs,
};
