/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Options: one row says how a field of a structure is read, written, shown and explained. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

/* For a user's word in a message, which may be very long. */
#define WORD "'%.64s'"

enum option_flag {
	POSITIONAL = 1 << 0, /* its value stands without the keyword */
	REQUIRED = 1 << 1,
	KEY = 1 << 2,	 /* part of the object's name */
	LIST = 1 << 3,	 /* the field is a GArray of up to `max` values, and never NULL */
	AUTO = 1 << 4,	 /* the word `auto` leaves the field zero, to be allocated; if optional, its
			    type does that */
	SECRET = 1 << 5, /* printed only in SCOPE_SECRET */
	RARE = 1 << 6,	 /* JSON leaves it out unless it was given */
};

struct choice {
	const char *name;
	const char *help; /* may be NULL */
};

/* A table of options ends with an empty row, and has 64 at most. */
struct option_row {
	const char *name; /* the keyword, or two; with "_" for "-" and " ", also the JSON field */
	const char *meta; /* stands for the value in help; without it, the choices do */
	const struct value_type *type;
	size_t offset;
	unsigned int flags;
	const char *help;
	uint32_t min, max;
	uint32_t item_max; /* of each number in a list */
	uint32_t initial;  /* of the field's first 32 bits; lines leave this value out */
	struct choice (*choice)(unsigned int value); /* has no name past the last */
};

struct value_type {
	size_t size;
	/* NULL if the keyword stands alone and sets a bool, or if there are members. */
	bool (*parse)(const struct option_row *option, const char *word, void *field,
		      GError **error);
	/* Whether `parse` could have given this value. Every type that objects use has it. */
	bool (*valid)(const struct option_row *option, const void *field);
	void (*print)(const struct option_row *option, const void *field, GString *out);
	/* NULL for the printed text, or null if the field is zero. */
	json_t *(*json)(const struct option_row *option, const void *field);
	/* The value is a group of options, which repeats: a next hop. Its row has LIST. */
	const struct option_row *members;
	bool is_set;   /* `parse` adds each item of a list to the one field */
	bool any_word; /* even one that is a keyword */
};

/* Which rows of a table count. */
enum scope {
	SCOPE_ALL,
	SCOPE_KEY,	   /* those that name an object */
	SCOPE_SOME_OF_KEY, /* the same, with none required */
	SCOPE_PUBLIC,
	SCOPE_SECRET,
};

static inline bool option_in_scope(const struct option_row *option, enum scope scope)
{
	if (scope == SCOPE_PUBLIC || scope == SCOPE_SECRET)
		return !(option->flags & SECRET) == (scope == SCOPE_PUBLIC);
	return scope == SCOPE_ALL || option->flags & KEY;
}

static inline bool option_is_required(const struct option_row *option, enum scope scope)
{
	return scope != SCOPE_SOME_OF_KEY && option->flags & REQUIRED;
}

/* The bit that stands for `option` in a set of the rows of `options`. */
static inline uint64_t option_bit(const struct option_row *options, const struct option_row *option)
{
	return UINT64_C(1) << (option - options);
}

/* Gives the zeroed structure at `base` its initial values and its empty lists. */
void options_init(const struct option_row *options, void *base);
/* Appends a zeroed item to a list of such a structure, and returns it. */
void *list_add(GArray **list);
/* Holds a structure that code has filled to the bounds and formats that options_parse() would. */
bool options_check(const struct option_row *options, const void *base, GError **error);
/* Both set `error` and return false. */
bool option_missing(const struct option_row *option, GError **error);
bool option_too_many(const struct option_row *option, GError **error);
/* Whether a field has the value that a line leaves out. */
bool option_is_default(const struct option_row *option, const void *field);

/* Fills the zeroed structure at `base`, and tells which rows the words gave. */
bool options_parse(const struct option_row *options, enum scope scope, char *const *words,
		   void *base, uint64_t *given, GError **error);

/* Each appends words with a space before each, and nothing for a value that goes without saying. */
void option_print(const struct option_row *option, const void *base, GString *out);
void options_print(const struct option_row *options, enum scope scope, const void *base,
		   GString *out);
/* Appends the grammar, in the same way: " table N". */
void option_print_usage(const struct option_row *option, GString *out);

json_t *options_json(const struct option_row *options, const void *base);
