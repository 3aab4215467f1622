/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Help at every level, made from the tables of the language. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Help on whatever `words` name: everything, a noun, or one of its verbs. */
bool help_print(char *const *words, GString *out, GError **error);
