// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The list of nouns, and the verbs that they share. */
#include "command/noun.h"

#include "command/suggest.h"

/* clang-format off */
const struct noun *const nouns[] = {
#define X(id, name, ...) &name##_noun,
	KINDS(X)
#undef X
#define X(name) &name##_noun,
	OTHER_NOUNS(X)
#undef X
	NULL,
};
/* clang-format on */

const struct verb object_verbs[] = { OBJECT_VERBS, { 0 } };

const struct verb settings_verbs[] = {
	{ "set", ACTION_SET, .help = "change the settings given, and keep the others" },
	{ "del", ACTION_DEL, .help = "return to the defaults" },
	{ "show", ACTION_SHOW, "show the settings", .implied = true },
	{ 0 },
};

const struct noun *noun_find(const char *word, GError **error)
{
	g_autoptr(GPtrArray) names = NULL;

	for (const struct noun *const *noun = nouns; *noun; noun++)
		if (!g_ascii_strcasecmp((*noun)->name, word))
			return *noun;

	names = g_ptr_array_new();
	for (const struct noun *const *noun = nouns; *noun; noun++)
		g_ptr_array_add(names, (void *)(*noun)->name);
	suggest(error, "command", word, names);
	return NULL;
}

const struct verb *noun_verb(const struct noun *noun, const char *word)
{
	for (const struct verb *verb = noun->verbs; word && verb->name; verb++)
		if (*verb->name && !g_ascii_strcasecmp(verb->name, word))
			return verb;
	return NULL;
}

bool noun_is_settings(const struct noun *noun)
{
	return noun->verbs == settings_verbs;
}

bool verb_takes_object(const struct verb *verb)
{
	return verb->action <= ACTION_SHOW;
}

const struct option_row *verb_options(const struct noun *noun, const struct verb *verb)
{
	static const struct option_row none[1];

	return verb_takes_object(verb) ? noun->options : verb->options ?: none;
}

enum scope verb_scope(const struct verb *verb)
{
	if (verb->action == ACTION_SHOW)
		return SCOPE_SOME_OF_KEY;
	return verb->action == ACTION_DEL ? SCOPE_KEY : SCOPE_ALL;
}
