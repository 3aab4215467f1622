// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "command/reader.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/progress.h"
#include "base/text.h"
#include "base/words.h"
#include "command/command.h"
#include "command/file.h"

/* Past this many, it is not a configuration file at all. */
enum {
	MAX_PROBLEMS = 1000
};

struct reader {
	struct model *model;
	GHashTable *origins;   /* struct object to the number of its line */
	GPtrArray *incomplete; /* of struct object, which wait until all the others are in */
	const char *path;
	json_t *problems;
	unsigned int line;
};

static unsigned int origin(const struct reader *reader, const struct object *object)
{
	return GPOINTER_TO_UINT(g_hash_table_lookup(reader->origins, object));
}

/* Several `set` lines add up. As lines come in any order, they must not disagree. */
static bool merge_settings(struct reader *reader, struct command *command, GError **error)
{
	struct object *old = model_find(reader->model, command->noun->kind, command->object->name);
	g_auto(command_t) earlier = { 0 };
	g_auto(GStrv) words = NULL;
	const struct option_row *option;

	if (!old)
		return true;
	words = words_split(old->line, strlen(old->line), error);
	if (!words || !command_parse(words, &earlier, error) ||
	    !command_inherit(command, old, error))
		return false;
	option = command_differs(&earlier, command->object);
	if (option)
		return refuse(error, "'%s' is set twice, to different values (see line %u)",
			      option->name, origin(reader, old));
	model_remove(reader->model, old);
	object_free(old);
	return true;
}

static bool insert(struct reader *reader, struct object *object, GError **error)
{
	g_autoptr(GError) cause = NULL;
	const struct object *rival;

	if (model_insert(reader->model, object, &rival, &cause))
		return true;
	if (rival)
		return refuse(error, "%s (see line %u)", cause->message, origin(reader, rival));
	return refuse(error, "%s", cause->message);
}

static bool define(struct reader *reader, struct command *command, GError **error)
{
	if (command->verb->action == ACTION_SET && !merge_settings(reader, command, error))
		return false;
	if (object_is_incomplete(command->object))
		g_ptr_array_add(reader->incomplete, command->object);
	else if (!insert(reader, command->object, error))
		return false;
	g_hash_table_insert(reader->origins, g_steal_pointer(&command->object),
			    GUINT_TO_POINTER(reader->line));
	return true;
}

/* What comes along when a command is copied from a terminal. */
static char **skip_pasted(char **words)
{
	static const char *const pasted[] = { "$", "sudo", "srbpf" };

	for (size_t i = 0; i < G_N_ELEMENTS(pasted); i++)
		if (words[0] && words[1] && !g_ascii_strcasecmp(words[0], pasted[i]))
			words++;
	return words;
}

static bool read_line(struct reader *reader, const char *line, size_t size, GError **error)
{
	g_auto(command_t) command = { 0 };
	g_auto(GStrv) words = NULL;

	if (size > MAX_LINE_BYTES)
		return refuse(error, "the line is too long: the limit is %d KiB",
			      MAX_LINE_BYTES >> 10);
	words = words_split(line, size, error);
	if (!words || !words[0])
		return words != NULL;
	if (!command_parse(skip_pasted(words), &command, error))
		return false;
	if (!command.object || !command.object->line)
		return refuse(
			error, "'%s%s%s' does not belong in a file, which takes 'add' and 'set'",
			command.noun->name, *command.verb->name ? " " : "", command.verb->name);
	return define(reader, &command, error);
}

static void add_problem(struct reader *reader, unsigned int line, const char *message)
{
	g_autofree char *file = text_printable(reader->path);

	if (json_array_size(reader->problems) <= MAX_PROBLEMS)
		json_array_append_new(reader->problems,
				      json_pack("{ss sI ss}", "file", file, "line",
						(json_int_t)line, "message", message));
}

static void read_lines(struct reader *reader, GBytes *text)
{
	struct lines lines = { .text = text };

	while (file_next_line(&lines)) {
		g_autoptr(GError) cause = NULL;

		progress("reading", lines.next - 1, g_bytes_get_size(text));
		reader->line++;
		if (json_array_size(reader->problems) == MAX_PROBLEMS) {
			add_problem(reader, reader->line,
				    "too many bad lines; the rest was not read");
			return;
		}
		if (!read_line(reader, lines.line, lines.size, &cause))
			add_problem(reader, reader->line, cause->message);
	}
}

static void complete_all(struct reader *reader, struct completion *completion)
{
	g_auto(validation_t)
		validation = { .model = reader->model, .previous = completion->previous };

	for (unsigned int i = 0; i < reader->incomplete->len; i++) {
		struct object *object = reader->incomplete->pdata[i];
		g_autoptr(GError) cause = NULL;

		if (object_complete(object, completion, &validation, true, &cause) &&
		    insert(reader, object, &cause))
			continue;
		add_problem(reader, origin(reader, object), cause->message);
		object_free(object);
	}
}

static int by_line(const void *a, const void *b, void *reader)
{
	return (int)origin(reader, *(void *const *)a) - (int)origin(reader, *(void *const *)b);
}

static void check_fit(struct reader *reader)
{
	g_auto(validation_t) validation = { .model = reader->model };
	g_autoptr(GPtrArray) misfits = g_ptr_array_new();

	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		hash_for_each(struct object, object, model_objects(reader->model, kind))
			if (!validation_fits(&validation, object, NULL))
				g_ptr_array_add(misfits, object);
	g_ptr_array_sort_with_data(misfits, by_line, reader);
	for (unsigned int i = 0; i < misfits->len; i++) {
		g_autoptr(GError) cause = NULL;

		if (!validation_fits(&validation, misfits->pdata[i], &cause))
			add_problem(reader, origin(reader, misfits->pdata[i]), cause->message);
	}
}

struct model *config_read(const char *path, GBytes *raw, struct completion *completion,
			  json_t *problems, GError **error)
{
	g_autoptr(GHashTable) origins = g_hash_table_new(NULL, NULL);
	g_autoptr(GPtrArray) incomplete = g_ptr_array_new();
	struct reader reader = { NULL, origins, incomplete, path, problems, 0 };
	g_autoptr(GBytes) text = NULL;
	g_autofree char *first = NULL;

	if (!file_check_size(path, g_bytes_get_size(raw), error))
		return NULL;
	text = file_decode(path, raw, error);
	if (!text)
		return NULL;

	reader.model = model_new();
	read_lines(&reader, text);
	progress("checking", 0, 0);
	complete_all(&reader, completion);
	/* After a bad line, all that refers to it would be reported too. */
	if (!json_array_size(problems))
		check_fit(&reader);
	if (!json_array_size(problems))
		return reader.model;

	model_free(reader.model);
	first = problem_text(json_array_get(problems, 0));
	error_set(error, ERROR_REFUSED, "%s", first);
	return NULL;
}

void config_attach_secret_files(json_t *files, const char *path, GBytes *raw)
{
	g_autoptr(GBytes) text = file_decode(path, raw, NULL);
	g_autofree char *directory = g_path_get_dirname(path);
	struct lines lines = { .text = text };

	while (text && file_next_line(&lines)) {
		g_auto(GStrv) words = NULL;

		if (!memmem(lines.line, lines.size, "-", 1) || lines.size > MAX_LINE_BYTES)
			continue;
		words = words_split(lines.line, lines.size, NULL);
		if (words && words[0] &&
		    (!g_ascii_strcasecmp(*skip_pasted(words), key_noun.name) ||
		     !g_ascii_strcasecmp(*skip_pasted(words), feed_noun.name)))
			secret_files_attach(files, words, directory);
	}
}

char *problem_text(const json_t *problem)
{
	return g_strdup_printf("%s:%" JSON_INTEGER_FORMAT ": %s",
			       json_string_value(json_object_get(problem, "file")),
			       json_integer_value(json_object_get(problem, "line")),
			       json_string_value(json_object_get(problem, "message")));
}
