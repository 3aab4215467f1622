/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The command language, as tables: nouns, their verbs, and how their answers are laid out. */
#pragma once

#include "command/values.h"
#include "model/constraints.h"
#include "model/probe.h"
#include "model/watch.h"

/*
 * What the daemon is to do: X(ID, name), for which daemon/ defines handle_##name. Those up to SHOW
 * take an object, and the others struct arguments.
 */
/* clang-format off */
#define ACTIONS(X) \
	X(ADD, edit) \
	X(REPLACE, edit) \
	X(SET, edit) \
	X(DEL, edit) \
	X(SHOW, show) \
	X(ROUTE_GET, route_get) \
	X(MAC_FLUSH, mac_flush) \
	X(PMTU_SHOW, pmtu_show) \
	X(PMTU_FLUSH, pmtu_flush) \
	X(PATH_COMPUTE, path_compute) \
	X(TOPOLOGY_SHOW, topology_show) \
	X(TOPOLOGY_IMPORT, topology_import) \
	X(APPLY, apply) \
	X(CONFIG_SHOW, config_show) \
	X(STATUS, status) \
	X(STATS, stats) \
	X(PING, ping) \
	X(TRACEROUTE, traceroute) \
	X(OAM_SHOW, oam_show) \
	X(TRACE, trace) \
	X(TOP, top) \
	X(DOCTOR, doctor)
/* clang-format on */

enum action {
#define X(id, name) ACTION_##id,
	ACTIONS(X)
#undef X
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

/* The nouns that have no objects, in the order of the help. */
/* clang-format off */
#define OTHER_NOUNS(X) \
	X(apply) X(topology) X(config) X(status) X(stats) X(ping) X(traceroute) X(oam) X(pmtu) \
	X(trace) X(top) X(doctor)
/* clang-format on */

#define X(id, name, ...) extern const struct noun name##_noun;
KINDS(X)
#undef X
#define X(name) extern const struct noun name##_noun;
OTHER_NOUNS(X)
#undef X

/* Ends with NULL. Those with objects come first, so an enum kind is an index. */
extern const struct noun *const nouns[];

const struct noun *noun_find(const char *word, GError **error);
/* Returns NULL unless `word` is the verb's name. */
const struct verb *noun_verb(const struct noun *noun, const char *word);
bool noun_is_settings(const struct noun *noun);

bool verb_takes_object(const struct verb *verb);
const struct option_row *verb_options(const struct noun *noun, const struct verb *verb);
enum scope verb_scope(const struct verb *verb);
