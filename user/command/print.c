// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Writes a structure as words or as JSON, as a table of options directs. */
#include "base/collections.h"
#include "base/words.h"
#include "command/option.h"

static const void *field_of(const struct option_row *option, const void *base)
{
	return (const char *)base + option->offset;
}

static const void *item_of(const struct option_row *option, const GArray *list, unsigned int index)
{
	return list->data + index * option->type->size;
}

static bool is_zero(const struct option_row *option, const void *field)
{
	if (option->flags & LIST)
		return !(*(GArray *const *)field)->len;
	return bytes_are_zero(field, option->type->size);
}

bool option_is_default(const struct option_row *option, const void *field)
{
	if (option->flags & REQUIRED)
		return false;
	return option->initial ? *(const uint32_t *)field == option->initial :
				 is_zero(option, field);
}

static void print_keyword(const struct option_row *option, GString *out)
{
	if (!(option->flags & POSITIONAL))
		g_string_append(g_string_append_c(out, ' '), option->name);
}

static void print_list(const struct option_row *option, const GArray *list, GString *out)
{
	size_t start = 0;

	for (unsigned int i = 0; i < list->len; i++) {
		if (option->type->members) {
			options_print(option->type->members, SCOPE_ALL, item_of(option, list, i),
				      out);
			continue;
		}
		if (i == 0)
			print_keyword(option, out);
		g_string_append_c(out, i ? ',' : ' ');
		start = start ?: out->len;
		option->type->print(option, item_of(option, list, i), out);
	}
	if (start)
		words_quote_tail(out, start);
}

void option_print(const struct option_row *option, const void *base, GString *out)
{
	const void *field = field_of(option, base);
	size_t start;

	if (option->flags & LIST) {
		print_list(option, *(GArray *const *)field, out);
		return;
	}
	if (option_is_default(option, field))
		return;
	print_keyword(option, out);
	if (!option->type->print)
		return;
	start = g_string_append_c(out, ' ')->len;
	if (option->flags & AUTO && is_zero(option, field))
		g_string_append(out, "auto");
	else
		option->type->print(option, field, out);
	words_quote_tail(out, start);
}

void options_print(const struct option_row *options, enum scope scope, const void *base,
		   GString *out)
{
	for (const struct option_row *option = options; option->name; option++)
		if (option_in_scope(option, scope))
			option_print(option, base, out);
}

void option_print_usage(const struct option_row *option, GString *out)
{
	if (!option->type->members)
		print_keyword(option, out);
	if (option->meta)
		g_string_append_printf(out, " %s", option->meta);
	else if (option->choice)
		for (unsigned int i = 0; option->choice(i).name; i++)
			g_string_append_printf(out, "%c%s", i ? '|' : ' ', option->choice(i).name);
}

static json_t *value_json(const struct option_row *option, const void *field)
{
	g_autoptr(GString) text = NULL;

	if (option->type->members)
		return options_json(option->type->members, field);
	if (option->type->json)
		return option->type->json(option, field);
	if (bytes_are_zero(field, option->type->size))
		return json_null();
	text = g_string_new(NULL);
	option->type->print(option, field, text);
	return json_string(text->str);
}

static json_t *list_json(const struct option_row *option, const GArray *list)
{
	json_t *array = json_array();

	for (unsigned int i = 0; i < list->len; i++)
		json_array_append_new(array, value_json(option, item_of(option, list, i)));
	return array;
}

json_t *options_json(const struct option_row *options, const void *base)
{
	json_t *object = json_object();

	for (const struct option_row *option = options; option->name; option++) {
		g_autofree char *key = g_strdelimit(g_strdup(option->name), "- ", '_');
		const void *field = field_of(option, base);

		if (option->flags & SECRET || (option->flags & RARE && is_zero(option, field)))
			continue;
		json_object_set_new(object, key,
				    option->flags & LIST ?
					    list_json(option, *(GArray *const *)field) :
					    value_json(option, field));
	}
	return object;
}
