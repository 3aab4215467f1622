/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps other people's bytes from becoming line breaks, terminal commands or broken UTF-8. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* A copy of `text` with control characters and invalid UTF-8 written as \xNN. */
char *text_printable(const char *text);
char *text_line_vprintf(const char *format, va_list args) G_GNUC_PRINTF(1, 0);
/* Frees `*field`, and gives it `text`. Returns whether the two read differently. */
bool text_replace(char **field, char *text);
