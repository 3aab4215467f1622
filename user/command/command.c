// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "command/command.h"

#include "base/error.h"
#include "base/words.h"
#include "command/suggest.h"
#include "model/kind.h"
#include "model/target.h"

static bool key_is_whole(const struct command *command)
{
	const struct option_row *options = command->noun->options;

	for (const struct option_row *option = options; option->name; option++)
		if (option->flags & KEY && option->flags & REQUIRED &&
		    !(command->given & option_bit(options, option)))
			return false;
	return true;
}

static void name_object(const struct noun *noun, struct object *object)
{
	g_autoptr(GString) words = g_string_new(NULL);

	options_print(noun->options, SCOPE_KEY, object, words);
	g_free(object->name);
	object->name = g_strdup(words->len ? words->str + 1 : "");
}

static void print_command(const struct object *object, const char *verb, enum scope scope,
			  GString *out)
{
	const struct noun *noun = nouns[object->kind];

	g_string_append(g_string_append_c(g_string_append(out, noun->name), ' '), verb);
	options_print(noun->options, scope, object, out);
}

char *object_line(const struct object *object)
{
	/* A string that has grown in steps would keep its slack, and leave holes in the heap. */
	g_autoptr(GString) line = g_string_sized_new(200);

	print_command(object, noun_is_settings(nouns[object->kind]) ? "set" : "add", SCOPE_PUBLIC,
		      line);
	return g_strdup(line->str);
}

void object_spell(struct object *object)
{
	g_autoptr(GString) secret = g_string_new(NULL);

	name_object(nouns[object->kind], object);
	g_free(object->line);
	object->line = object_line(object);
	options_print(nouns[object->kind]->options, SCOPE_SECRET, object, secret);
	g_free(object->secret);
	object->secret = secret->len ? g_strdup(secret->str) : NULL;
}

bool object_seal(struct object *object, GError **error)
{
	if (kinds[object->kind]->normalize)
		kinds[object->kind]->normalize(object);
	object_spell(object);
	return object_check(object, error);
}

/* A slip, such as a secret with a space and no quotes, must not put the secret into the log. */
static void hush(char *const *words, const char *expected, GError **error)
{
	for (; error && *words; words++) {
		g_autofree char *quoted = g_strdup_printf(WORD, *words);

		if (!strstr((*error)->message, quoted) ||
		    g_str_has_prefix((*error)->message, quoted))
			continue;
		g_clear_error(error);
		error_set(error, ERROR_USAGE,
			  "a word is wrong, and not shown as it may be secret; expected %s",
			  expected);
		return;
	}
}

static bool parse_options(char *const *words, struct command *command, GError **error)
{
	const struct noun *noun = command->noun;
	const struct verb *verb = command->verb;

	if (verb_takes_object(verb))
		command->object = object_new(noun->kind);
	if (!options_parse(verb_options(noun, verb), verb_scope(verb), words,
			   command->object ?: (void *)&command->arguments, &command->given,
			   error)) {
		if (noun == &key_noun && g_strv_length((char **)words) > 2)
			hush(words + 2,
			     "secret TEXT, secret-hex HEX, secret-file PATH or format rfc8754|linux",
			     error);
		for (; noun == &feed_noun && error && strstr((*error)->message, "unknown option") &&
		       *words;
		     words++)
			if (!g_ascii_strcasecmp(*words, "md5") ||
			    !g_ascii_strcasecmp(*words, "secret"))
				hush(words + 1, "secret TEXT, in quotes if it has spaces", error);
		return false;
	}
	if (!command->object)
		return true;

	if (verb_scope(verb) != SCOPE_ALL) {
		if (key_is_whole(command))
			name_object(noun, command->object);
		return true;
	}
	return object_seal(command->object, error);
}

/* `sid fc00::1` shows a SID, but `interface shwo` is more likely a slip than a name. */
static bool parse_implied(char *const *words, struct command *command, GError **error)
{
	g_autoptr(GPtrArray) names = g_ptr_array_new();

	for (const struct verb *verb = command->noun->verbs; verb->name; verb++) {
		if (*verb->name)
			g_ptr_array_add(names, (void *)verb->name);
		if (verb->implied)
			command->verb = verb;
	}
	g_assert(command->verb);
	/* No verb has anything but letters. */
	if (!*words || !names->len || strpbrk(*words, "0123456789:"))
		return parse_options(words, command, error);
	if (!suggest_nearest(*words, names) && parse_options(words, command, NULL))
		return true;
	suggest(error, "verb", *words, names);
	return false;
}

bool command_parse(char *const *words, struct command *command, GError **error)
{
	*command = (struct command){ .noun = noun_find(words[0], error) };
	if (!command->noun)
		return false;
	command->verb = noun_verb(command->noun, words[1]);
	if (!command->verb)
		return parse_implied(words + 1, command, error);
	return parse_options(words + 2, command, error);
}

void command_clear(struct command *command)
{
	g_clear_pointer(&command->object, object_free);
	g_clear_pointer(&command->arguments.file, g_free);
	g_clear_pointer(&command->arguments.name, g_free);
	g_clear_pointer(&command->arguments.trace.policy, g_free);
	g_clear_pointer(&command->arguments.trace.capture, g_free);
	constraints_clear(&command->arguments.constraints);
	g_clear_pointer(&command->arguments.probe.fecs, g_array_unref);
	target_clear(&command->arguments.probe.target);
}

/* By way of words, so that it need not know how to copy each type of value. */
bool command_inherit(struct command *command, const struct object *old, GError **error)
{
	const struct noun *noun = command->noun;
	g_autoptr(GString) line = g_string_new(NULL);
	g_auto(GStrv) words = NULL;

	for (const struct option_row *option = noun->options; option->name; option++) {
		bool given = command->given & option_bit(noun->options, option);

		option_print(option, given ? command->object : old, line);
	}
	words = words_split(line->str, line->len, error);
	command_clear(command);
	return words && parse_options(words, command, error);
}

const struct option_row *command_differs(const struct command *command, const struct object *object)
{
	const struct option_row *options = command->noun->options;

	for (const struct option_row *option = options; option->name; option++) {
		g_autoptr(GString) ours = NULL;
		g_autoptr(GString) theirs = NULL;

		if (!(command->given & option_bit(options, option)))
			continue;
		ours = g_string_new(NULL);
		theirs = g_string_new(NULL);
		option_print(option, command->object, ours);
		option_print(option, object, theirs);
		if (!g_string_equal(ours, theirs))
			return option;
	}
	return NULL;
}

void change_print(const struct change *change, GString *out)
{
	if (!change->new)
		print_command(change->old, "del", SCOPE_KEY, out);
	else if (change->old && !noun_is_settings(nouns[change->new->kind]))
		print_command(change->new, "replace", SCOPE_PUBLIC, out);
	else
		g_string_append(out, change->new->line);
}
