/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The fields of FRR's JSON. One that is missing is 0, NULL, false or empty. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): `item` is declared. */
#define frr_for_each(item, object, key)                                                   \
	for (size_t item##_index = 0, item##_once = 1; item##_once; item##_once = 0)      \
		for (const json_t *item;                                                  \
		     (item = json_array_get(json_object_get(object, key), item##_index)); \
		     item##_index++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* It may be quoted, and then be hexadecimal. Anything else sets `error`, unless that is set. */
json_int_t frr_number_in(const json_t *value, const char *key, GError **error);
json_int_t frr_number(const json_t *object, const char *key, GError **error);
const char *frr_text(const json_t *object, const char *key);
bool frr_text_is(const json_t *object, const char *key, const char *text);
bool frr_flag(const json_t *object, const char *key);
