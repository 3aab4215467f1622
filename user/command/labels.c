// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Values that are labels, ranges of them, or segments of either data plane. */
#include "base/error.h"
#include "command/values.h"
#include "model/mpls.h"
#include "model/objects.h"
#include "wire.h"

#define INDEX_PREFIX "index:"

static const struct {
	const char *name;
	label_t label;
} special_labels[] = {
	{ "entropy", LABEL_ENTROPY },
	{ "explicit-null", LABEL_IP4_EXPLICIT_NULL },
	{ "ipv4-explicit-null", LABEL_IP4_EXPLICIT_NULL },
	{ "ipv6-explicit-null", LABEL_IP6_EXPLICIT_NULL },
	{ "router-alert", LABEL_ROUTER_ALERT },
	{ "implicit-null", LABEL_IMPLICIT_NULL },
};

static bool is_index(const char *word)
{
	return !g_ascii_strncasecmp(word, INDEX_PREFIX, strlen(INDEX_PREFIX));
}

static bool label_parse(const struct option_row *option, const char *word, void *field,
			GError **error)
{
	bool index = is_index(word);
	label_t *label = field;
	uint64_t value;

	for (size_t i = 0; i < G_N_ELEMENTS(special_labels) && option->flags & LIST; i++) {
		if (!g_ascii_strcasecmp(word, special_labels[i].name)) {
			*label = LABEL_GIVEN | special_labels[i].label;
			return true;
		}
	}
	if (!read_decimal(index ? word + strlen(INDEX_PREFIX) : word, &value))
		return misuse(error, WORD " is not a label, such as 16001 or index:1", word);
	if (value > MAX_LABEL)
		return misuse(error, "label " WORD " is out of range: it must be at most %d", word,
			      MAX_LABEL);
	*label = LABEL_GIVEN | (index ? LABEL_INDEX : 0) | value;
	return true;
}

static bool label_valid(const struct option_row *option, const void *field)
{
	label_t label = *(const label_t *)field;

	if (label == (LABEL_GIVEN | LABEL_ENTROPY))
		return option->flags & LIST;
	return label & LABEL_GIVEN && (label & ~(LABEL_GIVEN | LABEL_INDEX)) <= MAX_LABEL;
}

static void label_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			GString *out)
{
	label_t label = *(const label_t *)field;

	if (label & LABEL_ENTROPY)
		g_string_append(out, "entropy");
	else
		g_string_append_printf(out, "%s%u", label & LABEL_INDEX ? INDEX_PREFIX : "",
				       label & LABEL_VALUE);
}

static json_t *label_json(const struct option_row *option, const void *field)
{
	label_t label = *(const label_t *)field;
	g_autoptr(GString) text = NULL;

	if (!(label & (LABEL_INDEX | LABEL_ENTROPY)))
		return label ? json_integer(label & LABEL_VALUE) : json_null();
	text = g_string_new(NULL);
	label_print(option, field, text);
	return json_string(text->str);
}

const struct value_type label_value = {
	.size = sizeof(label_t),
	.parse = label_parse,
	.valid = label_valid,
	.print = label_print,
	.json = label_json,
};

static bool is_range(uint64_t from, uint64_t to)
{
	return from >= MIN_LABEL && from <= to && to <= MAX_LABEL;
}

static bool range_valid(G_GNUC_UNUSED const struct option_row *option, const void *field)
{
	const struct label_range *range = field;

	return is_range(range->from, range->to);
}

static bool range_parse(const struct option_row *option, const char *word, void *field,
			GError **error)
{
	g_auto(GStrv) ends = g_strsplit(word, "-", 2);
	uint64_t from, to;

	if (g_strv_length(ends) != 2 || !read_decimal(ends[0], &from) ||
	    !read_decimal(ends[1], &to))
		return misuse(error, "%s " WORD " is not a range, such as 16000-23999",
			      option->name, word);
	if (!is_range(from, to))
		return misuse(error, "%s " WORD " must go upwards, within %d-%d", option->name,
			      word, MIN_LABEL, MAX_LABEL);
	*(struct label_range *)field = (struct label_range){ from, to };
	return true;
}

static void range_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			GString *out)
{
	const struct label_range *range = field;

	g_string_append_printf(out, "%u-%u", range->from, range->to);
}

const struct value_type range_value = {
	.size = sizeof(struct label_range),
	.parse = range_parse,
	.valid = range_valid,
	.print = range_print,
};

static bool segment_parse(const struct option_row *option, const char *word, void *field,
			  GError **error)
{
	struct segment *segment = field;
	bool is_label = !strchr(word, ':') || is_index(word);

	segment->given = true;
	if (option->flags & AUTO && !g_ascii_strcasecmp(word, "auto"))
		return true;
	return is_label ? label_parse(option, word, &segment->label, error) :
			  address_value.parse(option, word, &segment->sid, error);
}

/* Not `auto`, since nothing allocates for an object that code has built. */
static bool segment_valid(const struct option_row *option, const void *field)
{
	const struct segment *segment = field;

	if (!segment->given)
		return false;
	return segment->sid.family ? segment->sid.family == AF_INET6 && !segment->label :
				     label_valid(option, &segment->label);
}

static void segment_print(const struct option_row *option, const void *field, GString *out)
{
	const struct segment *segment = field;

	if (segment->sid.family)
		address_value.print(option, &segment->sid, out);
	else if (segment->label)
		label_print(option, &segment->label, out);
	else
		g_string_append(out, "auto");
}

static json_t *segment_json(const struct option_row *option, const void *field)
{
	const struct segment *segment = field;

	return segment->sid.family ? json_string(addr_text(&segment->sid).s) :
				     label_json(option, &segment->label);
}

const struct value_type segment_value = {
	.size = sizeof(struct segment),
	.parse = segment_parse,
	.valid = segment_valid,
	.print = segment_print,
	.json = segment_json,
};
