// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Values that are not addresses: numbers, choices, names and tables. */
#include "command/values.h"

#include <linux/rtnetlink.h>

#include "base/error.h"
#include "base/text.h"
#include "command/suggest.h"
#include "model/objects.h"

static json_t *flag_json(G_GNUC_UNUSED const struct option_row *option, const void *field)
{
	return json_boolean(*(const bool *)field);
}

const struct value_type flag_value = { .size = sizeof(bool), .json = flag_json };

bool read_decimal(const char *word, uint64_t *number)
{
	*number = g_ascii_strtoull(word, NULL, 10);
	return *word && !word[strspn(word, "0123456789")];
}

bool any_is_valid(G_GNUC_UNUSED const struct option_row *option, G_GNUC_UNUSED const void *field)
{
	return true;
}

static uint32_t number_max(const struct option_row *option)
{
	return option->item_max ?: option->max;
}

static bool is_in_range(const struct option_row *option, uint64_t number)
{
	return number >= option->min && number <= number_max(option);
}

bool number_valid(const struct option_row *option, const void *field)
{
	return is_in_range(option, *(const uint32_t *)field);
}

static bool number_parse(const struct option_row *option, const char *word, void *field,
			 GError **error)
{
	uint32_t max = number_max(option);
	uint64_t number;

	if (!read_decimal(word, &number))
		return misuse(error, "%s " WORD " is not a number from %u to %u", option->name,
			      word, option->min, max);
	if (!is_in_range(option, number))
		return misuse(error, "%s " WORD " is out of range: it must be from %u to %u",
			      option->name, word, option->min, max);
	*(uint32_t *)field = number;
	return true;
}

static void number_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			 GString *out)
{
	g_string_append_printf(out, "%u", *(const uint32_t *)field);
}

static json_t *number_json(const struct option_row *option, const void *field)
{
	uint32_t number = *(const uint32_t *)field;

	return number < option->min ? json_null() : json_integer(number);
}

const struct value_type number_value = {
	.size = sizeof(uint32_t),
	.parse = number_parse,
	.valid = number_valid,
	.print = number_print,
	.json = number_json,
};

static bool choice_parse(const struct option_row *option, const char *word, void *field,
			 GError **error)
{
	g_autoptr(GPtrArray) names = NULL;

	for (unsigned int i = 0; option->choice(i).name; i++) {
		if (!g_ascii_strcasecmp(option->choice(i).name, word)) {
			*(unsigned int *)field = i;
			return true;
		}
	}
	names = g_ptr_array_new();
	for (unsigned int i = 0; option->choice(i).name; i++)
		g_ptr_array_add(names, (void *)option->choice(i).name);
	suggest(error, option->name, word, names);
	return false;
}

static unsigned int choice_count(const struct option_row *option)
{
	unsigned int count = 0;

	while (option->choice(count).name)
		count++;
	return count;
}

bool choice_valid(const struct option_row *option, const void *field)
{
	return *(const unsigned int *)field < choice_count(option);
}

/* An object that is refused is printed too, and may have any number here. */
void choice_print(const struct option_row *option, const void *field, GString *out)
{
	if (choice_valid(option, field))
		g_string_append(out, option->choice(*(const unsigned int *)field).name);
	else
		number_print(option, field, out);
}

json_t *choice_json(const struct option_row *option, const void *field)
{
	return json_string(option->choice(*(const unsigned int *)field).name);
}

const struct value_type choice_value = {
	.size = sizeof(unsigned int),
	.parse = choice_parse,
	.valid = choice_valid,
	.print = choice_print,
	.json = choice_json,
};

static bool set_parse(const struct option_row *option, const char *word, void *field,
		      GError **error)
{
	unsigned int member = 0;

	if (!choice_parse(option, word, &member, error))
		return false;
	*(uint32_t *)field |= 1U << member;
	return true;
}

static bool set_valid(const struct option_row *option, const void *field)
{
	return !((uint64_t)(*(const uint32_t *)field) >> choice_count(option));
}

static json_t *set_json(const struct option_row *option, const void *field)
{
	json_t *names = json_array();

	for (unsigned int i = 0; option->choice(i).name; i++)
		if (*(const uint32_t *)field >> i & 1)
			json_array_append_new(names, json_string(option->choice(i).name));
	return names;
}

static void set_print(const struct option_row *option, const void *field, GString *out)
{
	size_t start = out->len;

	for (unsigned int i = 0; option->choice(i).name; i++)
		if (*(const uint32_t *)field >> i & 1)
			g_string_append_printf(out, "%s%s", out->len > start ? "," : "",
					       option->choice(i).name);
}

const struct value_type set_value = {
	.size = sizeof(uint32_t),
	.parse = set_parse,
	.valid = set_valid,
	.print = set_print,
	.json = set_json,
	.is_set = true,
};

static bool check_name(const char *word, size_t max_bytes, GError **error)
{
	g_autofree char *printable = text_printable(word);

	if (!*word || *word == '-')
		return misuse(error, WORD " is not a name: it is empty or begins with '-'", word);
	if (!g_str_equal(word, printable))
		return misuse(error, WORD " is not a name: it must be printable UTF-8", word);
	if (strlen(word) > max_bytes)
		return misuse(error, "the name " WORD " is too long: the limit is %zu bytes", word,
			      max_bytes);
	return true;
}

static bool name_parse(G_GNUC_UNUSED const struct option_row *option, const char *word, void *field,
		       GError **error)
{
	if (!check_name(word, MAX_NAME_BYTES, error))
		return false;
	*(char **)field = g_strdup(word);
	return true;
}

static bool name_valid(G_GNUC_UNUSED const struct option_row *option, const void *field)
{
	const char *name = *(char *const *)field;

	return name && check_name(name, MAX_NAME_BYTES, NULL);
}

static void string_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			 GString *out)
{
	g_string_append(out, *(char *const *)field ?: "");
}

const struct value_type name_value = {
	.size = sizeof(char *),
	.parse = name_parse,
	.valid = name_valid,
	.print = string_print,
	.any_word = true,
};

static bool text_parse(G_GNUC_UNUSED const struct option_row *option, const char *word, void *field,
		       G_GNUC_UNUSED GError **error)
{
	*(char **)field = g_strdup(word);
	return true;
}

const struct value_type text_value = {
	.size = sizeof(char *),
	.parse = text_parse,
	.valid = any_is_valid,
	.print = string_print,
};

static bool path_valid(G_GNUC_UNUSED const struct option_row *option, const void *field)
{
	const char *path = *(const char *const *)field;

	return path && !g_str_has_prefix(path, "--");
}

static bool path_parse(const struct option_row *option, const char *word, void *field,
		       GError **error)
{
	if (!path_valid(option, &word))
		return misuse(error,
			      "unknown option " WORD "; for a file of that name, begin with ./",
			      word);
	*(char **)field = g_strdup(word);
	return true;
}

const struct value_type path_value = {
	.size = sizeof(char *),
	.parse = path_parse,
	.valid = path_valid,
	.print = string_print,
};

/* The rules of the kernel's dev_valid_name(). */
static bool check_device(const char *word, GError **error)
{
	if (!check_name(word, IF_NAMESIZE - 1, error))
		return false;
	if (strpbrk(word, "/: ") || g_str_equal(word, ".") || g_str_equal(word, ".."))
		return misuse(error,
			      WORD
			      " cannot name an interface: no '/', ':' or space, nor '.' or '..'",
			      word);
	return true;
}

static bool device_parse(G_GNUC_UNUSED const struct option_row *option, const char *word,
			 void *field, GError **error)
{
	if (!check_device(word, error))
		return false;
	g_strlcpy(field, word, IF_NAMESIZE);
	return true;
}

static bool device_valid(G_GNUC_UNUSED const struct option_row *option, const void *field)
{
	return check_device(field, NULL);
}

static void device_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			 GString *out)
{
	g_string_append(out, field);
}

const struct value_type device_value = {
	.size = IF_NAMESIZE,
	.parse = device_parse,
	.valid = device_valid,
	.print = device_print,
	.any_word = true,
};

static bool check_table_id(uint64_t id, const char *word, GError **error)
{
	if (id == RT_TABLE_UNSPEC || id > UINT32_MAX)
		return misuse(error, "table " WORD " is out of range: it must be from 1 to %u",
			      word, UINT32_MAX);
	if (id == RT_TABLE_LOCAL)
		return misuse(error, "table " WORD " is the kernel's own table of local addresses",
			      word);
	return true;
}

static bool table_valid(const struct option_row *option, const void *field)
{
	const struct table_name *table = field;

	return table->vrf[0] ? !table->id && device_valid(option, table->vrf) :
			       check_table_id(table->id, "", NULL);
}

static bool table_parse(const struct option_row *option, const char *word, void *field,
			GError **error)
{
	struct table_name *table = field;
	uint64_t id;

	*table = (struct table_name){ 0 };
	if (!g_ascii_strcasecmp(word, "main"))
		id = RT_TABLE_MAIN;
	else if (!g_ascii_strcasecmp(word, "local"))
		id = RT_TABLE_LOCAL;
	else if (!read_decimal(word, &id))
		return device_parse(option, word, table->vrf, error);

	if (!check_table_id(id, word, error))
		return false;
	table->id = id;
	return true;
}

static void table_print(const struct option_row *option, const void *field, GString *out)
{
	const struct table_name *table = field;

	if (table->id == RT_TABLE_MAIN)
		g_string_append(out, "main");
	else if (!table->vrf[0])
		number_print(option, &table->id, out);
	else
		g_string_append(out, table->vrf);
}

static json_t *table_json(G_GNUC_UNUSED const struct option_row *option, const void *field)
{
	const struct table_name *table = field;

	if (table->vrf[0])
		return json_string(table->vrf);
	return table->id ? json_integer(table->id) : json_null();
}

const struct value_type table_value = {
	.size = sizeof(struct table_name),
	.parse = table_parse,
	.valid = table_valid,
	.print = table_print,
	.json = table_json,
};
