// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads words into a structure, as a table of options directs. */
#include "base/error.h"
#include "command/option.h"
#include "command/suggest.h"

/* A structure that is being filled. */
struct frame {
	const struct option_row *options;
	enum scope scope;
	char *base;
	uint64_t given;
};

struct parser {
	char *const *words;
	struct frame top;
	struct frame group; /* the latest, such as a next hop; without options before the first */
};

static struct frame frame_open(const struct option_row *options, enum scope scope, char *base)
{
	options_init(options, base);
	return (struct frame){ .options = options, .scope = scope, .base = base };
}

static bool is_given(const struct frame *frame, const struct option_row *option)
{
	return frame->given & option_bit(frame->options, option);
}

static bool frame_close(const struct frame *frame, GError **error)
{
	for (const struct option_row *option = frame->options; option && option->name; option++)
		if (option_in_scope(option, frame->scope) &&
		    option_is_required(option, frame->scope) && !is_given(frame, option))
			return option_missing(option, error);
	return true;
}

/* How many of `words` are the keyword `name`: 0, or all its one or two. */
static unsigned int keyword_length(const char *name, char *const *words)
{
	size_t first;

	if ((*name ^ *words[0]) & ~('a' ^ 'A')) /* most differ at once, and by more than case */
		return 0;
	first = strcspn(name, " ");
	if (*name == '-' && first == 2) /* -w is not -W */
		return g_str_equal(name, words[0]);
	if (g_ascii_strncasecmp(name, words[0], first) || words[0][first])
		return 0;
	if (!name[first])
		return 1;
	return words[1] && !g_ascii_strcasecmp(name + first + 1, words[1]) ? 2 : 0;
}

static bool has_keyword(const struct option_row *option, char *const *words)
{
	if (!option->type->members)
		return !(option->flags & POSITIONAL) && keyword_length(option->name, words);
	for (const struct option_row *member = option->type->members; member->name; member++)
		if (keyword_length(member->name, words))
			return true;
	return false;
}

static const struct option_row *find_keyword(const struct frame *frame, char *const *words)
{
	for (const struct option_row *option = frame->options; option && option->name; option++)
		if (option_in_scope(option, frame->scope) && has_keyword(option, words))
			return option;
	return NULL;
}

static const struct option_row *next_positional(const struct frame *frame)
{
	for (const struct option_row *option = frame->options; option->name; option++)
		if (option_in_scope(option, frame->scope) && option->flags & POSITIONAL &&
		    !is_given(frame, option))
			return option;
	return NULL;
}

/* Room for one more value in a list, or NULL past its limit. */
static void *list_grow(const struct frame *frame, const struct option_row *option, GError **error)
{
	GArray **list = (GArray **)(frame->base + option->offset);

	if ((*list)->len < option->max)
		return list_add(list);
	option_too_many(option, error);
	return NULL;
}

/* A space beside a comma does not end a list. */
static bool take_list(struct parser *parser, struct frame *frame, const struct option_row *option,
		      GError **error)
{
	g_autoptr(GString) text = g_string_new(*parser->words++);
	char *rest;

	while (*parser->words &&
	       (**parser->words == ',' || (text->len && text->str[text->len - 1] == ',')))
		g_string_append(text, *parser->words++);

	for (rest = text->str; rest;) {
		const char *item = g_strstrip(strsep(&rest, ","));
		void *field;

		if (!*item)
			return misuse(error, "'%s' has an empty item: look for a stray comma",
				      option->name);
		field = option->type->is_set ? frame->base + option->offset :
					       list_grow(frame, option, error);
		if (!field || !option->type->parse(option, item, field, error))
			return false;
	}
	return true;
}

static bool take_option(struct parser *parser, struct frame *frame, const struct option_row *option,
			GError **error)
{
	void *field = frame->base + option->offset;

	if (is_given(frame, option))
		return misuse(error, "'%s' is given twice", option->name);
	frame->given |= option_bit(frame->options, option);
	if (!(option->flags & POSITIONAL))
		parser->words += keyword_length(option->name, parser->words);

	if (!option->type->parse) {
		*(bool *)field = true;
		return true;
	}
	if (!*parser->words) {
		g_autoptr(GString) usage = g_string_new(NULL);

		option_print_usage(option, usage);
		return misuse(error, "'%s' needs a value:%s", option->name, usage->str);
	}
	if (option->flags & AUTO && option->flags & REQUIRED && frame->scope == SCOPE_ALL &&
	    !g_ascii_strcasecmp(*parser->words, "auto")) {
		parser->words++;
		return true;
	}
	if (option->flags & LIST || option->type->is_set)
		return take_list(parser, frame, option, error);
	return option->type->parse(option, *parser->words++, field, error);
}

static bool open_group(struct parser *parser, const struct option_row *option, GError **error)
{
	void *element;

	if (!frame_close(&parser->group, error))
		return false;
	element = list_grow(&parser->top, option, error);
	if (!element)
		return false;
	parser->top.given |= option_bit(parser->top.options, option);
	parser->group = frame_open(option->type->members, SCOPE_ALL, element);
	return true;
}

static bool unknown_word(const struct frame *frame, const char *word, GError **error)
{
	g_autoptr(GPtrArray) keywords = g_ptr_array_new();

	for (const struct option_row *option = frame->options; option->name; option++) {
		const struct option_row *member = option->type->members;

		if (!option_in_scope(option, frame->scope) || option->flags & POSITIONAL)
			continue;
		if (!member)
			g_ptr_array_add(keywords, (void *)option->name);
		for (; member && member->name; member++)
			g_ptr_array_add(keywords, (void *)member->name);
	}
	suggest(error, "option", word, keywords);
	return false;
}

/* A keyword that the latest group already has begins the next group. */
static bool step(struct parser *parser, GError **error)
{
	const char *word = *parser->words;
	const struct option_row *positional = next_positional(&parser->top);
	const struct option_row *member = find_keyword(&parser->group, parser->words);
	const struct option_row *option = find_keyword(&parser->top, parser->words);

	if (member && !is_given(&parser->group, member))
		return take_option(parser, &parser->group, member, error);
	if (positional && (!option || positional->type->any_word))
		return take_option(parser, &parser->top, positional, error);
	if (!option)
		return unknown_word(&parser->top, word, error);
	if (option->type->members)
		return open_group(parser, option, error);
	return take_option(parser, &parser->top, option, error);
}

bool options_parse(const struct option_row *options, enum scope scope, char *const *words,
		   void *base, uint64_t *given, GError **error)
{
	struct parser parser = { .words = words, .top = frame_open(options, scope, base) };

	while (*parser.words)
		if (!step(&parser, error))
			return false;
	*given = parser.top.given;
	return frame_close(&parser.group, error) && frame_close(&parser.top, error);
}
