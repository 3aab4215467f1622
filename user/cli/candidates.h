/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* `srbpf --complete WORD...`: what may come after some words, for a shell's completion. */
#pragma once

#include <glib.h>

/*
 * Appends one word on each line. Where the command table cannot know the words, a line is "@files",
 * "@interfaces", or "@objects NOUN" for the names of those that are configured.
 */
void candidates_print(char *const *words, GString *out);
