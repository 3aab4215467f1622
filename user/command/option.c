// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Sets a structure up and checks it, as a table of options directs, without any words. */
#include "command/option.h"

#include "base/collections.h"
#include "base/error.h"

/* Most lists stay empty, and a large configuration has half a million. Those are shared. */
static GArray *empty_list(size_t element_size)
{
	static GHashTable *lists;
	GArray *list;

	lists = lists ?: g_hash_table_new(NULL, NULL);
	list = g_hash_table_lookup(lists, GSIZE_TO_POINTER(element_size));
	if (!list) {
		list = g_array_new(FALSE, TRUE, element_size);
		g_hash_table_insert(lists, GSIZE_TO_POINTER(element_size), list);
	}
	return g_array_ref(list);
}

void options_init(const struct option_row *options, void *base)
{
	for (const struct option_row *option = options; option->name; option++) {
		void *field = (char *)base + option->offset;

		if (option->flags & LIST)
			*(GArray **)field = empty_list(option->type->size);
		else if (option->initial)
			*(uint32_t *)field = option->initial;
	}
}

void *list_add(GArray **list)
{
	size_t size = g_array_get_element_size(*list), index = (*list)->len;

	if (!index) {
		g_array_unref(*list);
		*list = g_array_new(FALSE, TRUE, size);
	}
	return g_array_set_size(*list, index + 1)->data + index * size;
}

bool option_missing(const struct option_row *option, GError **error)
{
	g_autoptr(GString) usage = g_string_new(NULL);

	option_print_usage(option, usage);
	return misuse(error, "missing%s: %s", usage->str, option->help);
}

bool option_too_many(const struct option_row *option, GError **error)
{
	return refuse(error, "too many %s: the limit is %u", option->name, option->max);
}

/* The parser has the words for what is wrong with a value, so it is shown the one that failed. */
static bool explain(const struct option_row *option, const void *value, GError **error)
{
	g_autoptr(GString) word = g_string_new(NULL);
	g_autofree void *scratch = g_malloc0(option->type->size);

	option->type->print(option, value, word);
	return option->type->parse(option, word->str, scratch, error) &&
	       misuse(error, "%s " WORD " is malformed", option->name, word->str);
}

static bool check_value(const struct option_row *option, const void *value, GError **error)
{
	const struct value_type *type = option->type;

	if (type->members)
		return options_check(type->members, value, error);
	if (!type->parse || type->valid(option, value))
		return true;
	if (option->flags & REQUIRED && !option->min && bytes_are_zero(value, type->size))
		return option_missing(option, error);
	return explain(option, value, error);
}

static bool check_list(const struct option_row *option, const GArray *list, GError **error)
{
	if (!list->len && option->flags & REQUIRED)
		return option_missing(option, error);
	if (list->len > option->max)
		return option_too_many(option, error);
	for (unsigned int i = 0; i < list->len; i++)
		if (!check_value(option, list->data + i * option->type->size, error))
			return false;
	return true;
}

bool options_check(const struct option_row *options, const void *base, GError **error)
{
	for (const struct option_row *option = options; option->name; option++) {
		const void *field = (const char *)base + option->offset;

		if (option->flags & LIST ?
			    !check_list(option, *(GArray *const *)field, error) :
			    !option_is_default(option, field) && !check_value(option, field, error))
			return false;
	}
	return true;
}
