// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The values of constraints; srbpf path compute, and srbpf template */
#include "command/constraints.h"

#include "base/error.h"
#include "command/parts.h"

static bool check_symbol(const struct option_row *option, const char *word, GError **error)
{
	g_autofree char *name = NULL;

	if (!name_value.parse(option, word, &name, error))
		return false;
	if (strchr(name, ',') || !g_str_equal(g_strstrip(name), word))
		return misuse(error, "the name " WORD " has a comma, or a space at an end", word);
	return true;
}

static bool symbol_parse(const struct option_row *option, const char *word, void *field,
			 GError **error)
{
	if (!check_symbol(option, word, error))
		return false;
	*(GQuark *)field = g_quark_from_string(word);
	return true;
}

static const char *symbol_text(const void *field)
{
	return g_quark_to_string(*(const GQuark *)field) ?: "";
}

static bool symbol_valid(const struct option_row *option, const void *field)
{
	return check_symbol(option, symbol_text(field), NULL);
}

static void symbol_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			 GString *out)
{
	g_string_append(out, symbol_text(field));
}

const struct value_type symbol_value = {
	.size = sizeof(GQuark),
	.parse = symbol_parse,
	.valid = symbol_valid,
	.print = symbol_print,
	.any_word = true,
};

static bool pair_parse(const struct option_row *option, const char *word, void *field,
		       GError **error)
{
	g_auto(GStrv) names = g_strsplit(word, ",", 3);
	struct node_pair *pair = field;

	if (g_strv_length(names) != 2)
		return misuse(error, "%s " WORD " is not two nodes, such as a,b", option->name,
			      word);
	return symbol_parse(option, names[0], &pair->ends[0], error) &&
	       symbol_parse(option, names[1], &pair->ends[1], error);
}

static bool pair_valid(const struct option_row *option, const void *field)
{
	const struct node_pair *pair = field;

	return symbol_valid(option, &pair->ends[0]) && symbol_valid(option, &pair->ends[1]);
}

static void pair_print(const struct option_row *option, const void *field, GString *out)
{
	const struct node_pair *pair = field;

	symbol_print(option, &pair->ends[0], out);
	symbol_print(option, &pair->ends[1], g_string_append_c(out, ','));
}

static const struct value_type pair_value = {
	.size = sizeof(struct node_pair),
	.parse = pair_parse,
	.valid = pair_valid,
	.print = pair_print,
};

/* A group of one, so that it may be repeated. */
static const struct option_row excluded_link_options[] = {
	{ "exclude-link", "NODE,NODE", &pair_value, 0, 0,
	  .help = "keep off every link between these two; may be repeated" },
	{ 0 },
};

const struct value_type excluded_link_value = {
	.size = sizeof(struct node_pair),
	.members = excluded_link_options,
};

struct choice metric_choice(unsigned int value)
{
	static const struct choice metrics[] = {
		[METRIC_IGP] = { "igp", "the metric that nodes route by (the default)" },
		[METRIC_TE] = { "te", "the TE metric" },
		[METRIC_DELAY] = { "delay", "the delay; links that have none are left out" },
		{ 0 },
	};

	return metrics[value];
}

struct choice plane_choice(unsigned int value)
{
	static const struct choice planes[] = {
		[PLANE_AUTO] = { "auto",
				 "SIDs, unless the last node has only a label (the default)" },
		[PLANE_SRV6] = { "srv6", "SIDs" },
		[PLANE_MPLS] = { "mpls", "labels" },
		{ 0 },
	};

	return planes[value];
}

const struct option_row compute_options[] = {
	{ "from", "NODE", &symbol_value, offsetof(struct arguments, from), 0,
	  .help = "the headend, if not this node" },
	{ "to", "NODE", &symbol_value, offsetof(struct arguments, to), REQUIRED,
	  .help = "where the path ends" },
	CONSTRAINT_OPTIONS(struct arguments),
	{ 0 },
};

const struct layout compute_layouts[] = {
	{ "steps", .columns = "segment type node next" },
	{ "links", .columns = "from to id metric te_metric delay" },
	{ 0 },
};

static struct choice template_scope_choice(unsigned int value)
{
	static const struct choice scopes[] = {
		[TEMPLATE_DYNAMIC] = { "dynamic",
				       "the paths that it makes on demand (the default)" },
		[TEMPLATE_FED] = { "fed", "those of its colour from BGP; it makes none" },
		[TEMPLATE_BOTH] = { "both", "paths of either kind" },
		{ 0 },
	};

	return scopes[value];
}

static const struct option_row template_options[] = {
	{ "color", "COLOR", &number_value, offsetof(struct template, color),
	  POSITIONAL | REQUIRED | KEY, "the colour that routes ask for", .min = 1,
	  .max = UINT32_MAX },
	{ "applies-to", NULL, &choice_value, offsetof(struct template, applies_to), RARE,
	  "which paths get its settings", .choice = template_scope_choice },
	{ "drop-upon-invalid", NULL, &flag_value, offsetof(struct template, drop_upon_invalid), 0,
	  .help = "with no path, drop the traffic and do not send it best effort" },
	CONSTRAINT_OPTIONS(struct template),
	{ "mode", NULL, &choice_value, offsetof(struct template, mode), RARE,
	  "the headend behaviour", .choice = encap_mode_choice },
	{ "hmac", "KEY", &number_value, offsetof(struct template, hmac), 0,
	  "sign the SRH with this key", .min = 1, .max = UINT32_MAX },
	{ "compress", NULL, &flag_value, offsetof(struct template, compress), RARE,
	  .help = "compress the segments whose structure is known (RFC 9800)" },
	MONITOR_OPTIONS(struct template),
	{ 0 },
};

static const struct layout template_layouts[] = {
	{ "", .columns = "color applies_to " CONSTRAINT_COLUMNS
			 " mode hmac compress monitor policies" },
	{ 0 },
};

const struct noun template_noun = {
	.name = "template",
	.help = "policies on demand: a dynamic path to each endpoint that a colour is asked for",
	.example = "template add 10 metric delay",
	.verbs = object_verbs,
	.kind = KIND_TEMPLATE,
	.plural = "templates",
	.options = template_options,
	.layouts = template_layouts,
};
