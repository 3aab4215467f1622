/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A command, parsed: the same for the CLI, a configuration file and the saved state. */
#pragma once

#include "command/noun.h"
#include "model/model.h"

struct command {
	const struct noun *noun;
	const struct verb *verb;
	uint64_t given; /* the options that the words gave: see option_bit() */
	/*
	 * With `del` just the key, and with `show` some of it; it has a name if the key is whole.
	 */
	struct object *object;
	struct arguments arguments;
};

typedef struct command command_t;

/* Takes one word or more. The command needs clearing even after a failure. */
bool command_parse(char *const *words, struct command *command, GError **error);
void command_clear(struct command *command);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(command_t, command_clear)

/* Gives a `set` command the values of `old` that it does not give itself. */
bool command_inherit(struct command *command, const struct object *old, GError **error);
/* An option that the command gives and that has another value in `object`, or NULL. */
const struct option_row *command_differs(const struct command *command,
					 const struct object *object);

/* Gives an object its name, its line and its secret words, as its fields now stand. */
void object_spell(struct object *object);
char *object_line(const struct object *object);
/* The last step for any object, parsed or built: normalises it, spells it and checks it. */
bool object_seal(struct object *object, GError **error);

/* Appends the command that makes a change. */
void change_print(const struct change *change, GString *out);
