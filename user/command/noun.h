/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The command language, as tables: nouns, their verbs, and how their answers are laid out. */
#pragma once

#include "command/values.h"
#include "model/constraints.h"
#include "model/probe.h"
#include "model/watch.h"

/* What the daemon is to do. */
enum action {
	ACTION_ADD,
	ACTION_REPLACE,
	ACTION_SET,
	ACTION_DEL,
	ACTION_SHOW,

	/* These take struct arguments, where those above take an object. */
	ACTION_ROUTE_GET,
	ACTION_MAC_FLUSH,
	ACTION_PMTU_SHOW,
	ACTION_PMTU_FLUSH,
	ACTION_PATH_COMPUTE,
	ACTION_TOPOLOGY_SHOW,
	ACTION_TOPOLOGY_IMPORT,
	ACTION_APPLY,
	ACTION_CONFIG_SHOW,
	ACTION_STATUS,
	ACTION_STATS,
	ACTION_PING,
	ACTION_TRACEROUTE,
	ACTION_OAM_SHOW,
	ACTION_TRACE,
	ACTION_TOP,
	ACTION_DOCTOR,
	ACTION_COUNT,
};

struct arguments {
	struct addr address;
	struct table_name table;
	char *file; /* the client sends its contents along */
	char *name;
	bool dry_run;
	bool dot;
	GQuark from, to;
	struct constraints constraints;
	bool secrets;
	struct probe_options probe;
	struct trace_options trace;
	struct top_options top;
};

/* How people see one list of an answer. An array of these ends with an empty row. */
struct layout {
	const char *list;	     /* the answer's field; "" if the answer is the list */
	const char *columns;	     /* JSON fields, parted by spaces */
	const char *notes;	     /* likewise: sentences, each on a line below its row */
	const char *unless_zero;     /* a field that hides its row when it is 0 */
	bool bare;		     /* no title and no heading */
	const struct layout *nested; /* a list that each row has, shown under it */
};

/* An array of these ends with an empty row. */
struct verb {
	const char *name;
	enum action action;
	const char *help;
	const struct option_row *options; /* of struct arguments */
	const struct layout *layouts;	  /* NULL for the noun's */
	bool implied;			  /* may be left out */
};

struct noun {
	const char *name;
	const char *help;
	const char *example;
	const struct verb *verbs;

	/* Only for a noun with objects. */
	enum kind kind;
	const char *plural; /* names its list or count in JSON */
	const struct option_row *options;
	const struct layout *layouts;
};

/* clang-format off */
#define SHOW_VERB { "show", ACTION_SHOW, "show all, or the one named", .implied = true }

#define OBJECT_VERBS \
	{ "add", ACTION_ADD, .help = "add one that does not exist yet" }, \
	{ "replace", ACTION_REPLACE, .help = "add one, or take the place of the one of that name" }, \
	{ "del", ACTION_DEL, .help = "delete one" }, \
	SHOW_VERB
/* clang-format on */

extern const struct verb object_verbs[];
/* For a noun with one object, which has no name. */
extern const struct verb settings_verbs[];

extern const struct noun srv6_noun, mpls_noun, interface_noun, domain_noun, key_noun, locator_noun,
	structure_noun, bridge_noun, sid_noun, route_noun, xconnect_noun, peer_noun, mac_noun,
	vlan_noun, label_noun, prefix_sid_noun, adj_sid_noun, peer_sid_noun, mirror_sid_noun,
	policy_noun, path_noun, rule_noun, reflector_noun, feed_noun;
extern const struct noun algorithm_noun, node_noun, link_noun, template_noun, ti_lfa_noun,
	microloop_noun, topology_noun;
extern const struct noun apply_noun, config_noun, status_noun, stats_noun;
extern const struct noun ping_noun, traceroute_noun, oam_noun, pmtu_noun;
extern const struct noun trace_noun, top_noun, doctor_noun;

/* Ends with NULL. Those with objects come first, so an enum kind is an index. */
extern const struct noun *const nouns[];

const struct noun *noun_find(const char *word, GError **error);
/* Returns NULL unless `word` is the verb's name. */
const struct verb *noun_verb(const struct noun *noun, const char *word);
bool noun_is_settings(const struct noun *noun);

bool verb_takes_object(const struct verb *verb);
const struct option_row *verb_options(const struct noun *noun, const struct verb *verb);
enum scope verb_scope(const struct verb *verb);
