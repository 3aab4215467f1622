// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/render.h"

#include "base/collections.h"
#include "command/protocol.h"

#define NOTHING "-"

enum {
	GAP = 2
};

struct column {
	const char *field;
	size_t width; /* 0 if no row has anything to show in it */
	bool numeric;
};

static void print_value(json_t *value, GString *out)
{
	size_t start = out->len;
	const char *key;
	json_t *item;
	size_t index;

	if (json_is_string(value))
		g_string_append(out, json_string_value(value));
	else if (json_is_integer(value))
		g_string_append_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
	else if (json_is_boolean(value))
		g_string_append(out, json_is_true(value) ? "yes" : "no");

	json_array_foreach(value, index, item) {
		if (index)
			g_string_append(out, json_is_object(item) ? ", " : ",");
		print_value(item, out);
	}
	json_object_foreach(value, key, item) {
		if (json_is_null(item))
			continue;
		g_string_append_printf(out, "%s%s ", out->len > start ? " " : "", key);
		print_value(item, out);
	}
}

static char *cell_text(json_t *value)
{
	GString *text = g_string_new(NULL);

	print_value(value, text);
	return g_string_free(text, FALSE);
}

/* In a terminal's cells. */
static size_t text_width(const char *text)
{
	size_t width = 0;

	for (; *text; text = g_utf8_next_char(text)) {
		gunichar c = g_utf8_get_char(text);

		width += c < 0x80 ? 1 : !g_unichar_iszerowidth(c) + g_unichar_iswide(c);
	}
	return width;
}

static void pad(GString *out, size_t spaces)
{
	while (spaces--)
		g_string_append_c(out, ' ');
}

static void print_cell(const struct column *column, const char *text, GString *out)
{
	size_t spare = column->width - text_width(text);

	pad(out, column->numeric ? spare : 0);
	g_string_append(out, text);
	pad(out, GAP + (column->numeric ? 0 : spare));
}

static void end_line(GString *out)
{
	while (out->len && out->str[out->len - 1] == ' ')
		g_string_truncate(out, out->len - 1);
	g_string_append_c(out, '\n');
}

static bool all_are(json_t *rows, const char *field, const char *text)
{
	size_t index;
	json_t *row;

	json_array_foreach(rows, index, row)
		if (g_strcmp0(json_string_value(json_object_get(row, field)), text) != 0)
			return false;
	return true;
}

static bool any_is_true(json_t *rows, const char *field)
{
	size_t index;
	json_t *row;

	json_array_foreach(rows, index, row)
		if (json_is_true(json_object_get(row, field)))
			return true;
	return false;
}

/* Origins matter only beside a fed object, and a pseudowire's options only where they are on. */
static bool says_nothing(const char *field, json_t *rows)
{
	if (g_str_equal(field, "control_word") || g_str_equal(field, "flow_label"))
		return !any_is_true(rows, field);
	return g_str_equal(field, "origin") && all_are(rows, field, "config");
}

static struct column measure(const char *field, json_t *rows)
{
	struct column column = { .field = field };
	size_t index;
	json_t *row;

	json_array_foreach(rows, index, row) {
		json_t *value = json_object_get(row, field);
		g_autofree char *text = cell_text(value);
		size_t width = text_width(text);

		column.width = MAX(column.width, width);
		column.numeric |= json_is_integer(value);
	}
	if (says_nothing(field, rows))
		column.width = 0;
	if (column.width)
		column.width = MAX(column.width, strlen(field));
	return column;
}

/* Without a row, the heading. */
static void print_row(const GArray *columns, json_t *row, GString *out)
{
	array_for_each(struct column, column, columns) {
		g_autofree char *text = row ? cell_text(json_object_get(row, column->field)) :
					      g_ascii_strup(column->field, -1);

		print_cell(column, *text ? text : NOTHING, out);
	}
	end_line(out);
}

static void print_notes(char *const *fields, json_t *row, GString *out)
{
	for (; *fields; fields++) {
		const char *note = json_string_value(json_object_get(row, *fields));

		if (note)
			g_string_append_printf(out, "  %s: %s\n", *fields, note);
	}
}

static void print_table(json_t *rows, const struct layout *layout, GString *out);

static void print_nested(json_t *row, const struct layout *layout, GString *out)
{
	json_t *rows = layout ? json_object_get(row, layout->list) : NULL;
	g_autoptr(GString) table = g_string_new(NULL);
	g_auto(GStrv) lines = NULL;

	if (!layout || !json_array_size(rows))
		return;
	print_table(rows, layout, table);
	lines = g_strsplit(g_strchomp(table->str), "\n", -1);
	for (char **line = lines; *line; line++)
		g_string_append_printf(out, "    %s\n", *line);
}

static void print_table(json_t *rows, const struct layout *layout, GString *out)
{
	g_auto(GStrv) fields = g_strsplit(layout->columns, " ", 0);
	g_auto(GStrv) notes = g_strsplit(layout->notes ?: "", " ", 0);
	g_autoptr(GArray) columns = g_array_new(FALSE, FALSE, sizeof(struct column));
	size_t index;
	json_t *row;

	for (size_t i = 0; fields[i]; i++) {
		struct column column = measure(fields[i], rows);

		if (column.width)
			g_array_append_val(columns, column);
	}
	if (!layout->bare)
		print_row(columns, NULL, out);
	json_array_foreach(rows, index, row) {
		print_row(columns, row, out);
		print_notes(notes, row, out);
		print_nested(row, layout->nested, out);
	}
}

static void print_title(const char *field, GString *out)
{
	g_autofree char *title = g_strdelimit(g_strdup(field), "_", ' ');

	if (out->len)
		g_string_append_c(out, '\n');
	if (*title)
		g_string_append_printf(out, "%s:\n", title);
}

static void print_list(json_t *list, const struct layout *layout, GString *out)
{
	g_autoptr(json_t) rows = json_array();
	size_t index;
	json_t *row;

	json_array_foreach(list, index, row)
		if (!layout->unless_zero ||
		    json_integer_value(json_object_get(row, layout->unless_zero)))
			json_array_append(rows, row);
	if (!json_array_size(rows))
		return;
	print_title(layout->bare ? "" : layout->list, out);
	print_table(rows, layout, out);
}

static bool is_plain(const json_t *value)
{
	if (json_is_array(value))
		return json_array_size(value) && is_plain(json_array_get(value, 0));
	return !json_is_object(value) && !json_is_null(value);
}

/* `status` counts every kind of object, and a node uses few of them. */
static bool is_unused_kind(const char *key, const json_t *value)
{
	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		if (g_strcmp0(nouns[kind]->plural, key) == 0)
			return json_is_integer(value) && !json_integer_value(value);
	return false;
}

static void print_fields(json_t *object, GString *out)
{
	struct column labels = { 0 };
	const char *key;
	json_t *value;

	json_object_foreach(object, key, value)
		if (is_plain(value) && !is_unused_kind(key, value))
			labels.width = MAX(labels.width, strlen(key));
	json_object_foreach(object, key, value) {
		g_autofree char *label = g_strdelimit(g_strdup(key), "_", ' ');

		if (!is_plain(value) || is_unused_kind(key, value))
			continue;
		print_cell(&labels, label, out);
		print_value(value, out);
		end_line(out);
	}
}

void render(json_t *result, const struct layout *layouts, GString *out)
{
	const char *key;
	json_t *value;

	print_fields(result, out);
	for (const struct layout *layout = layouts; layout && layout->list; layout++)
		print_list(*layout->list ? json_object_get(result, layout->list) : result, layout,
			   out);
	json_object_foreach(result, key, value) {
		if (json_is_object(value)) {
			print_title(key, out);
			print_fields(value, out);
		}
	}
}
