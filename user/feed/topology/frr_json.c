// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/topology/frr_json.h"

#include "base/error.h"

json_int_t frr_number_in(const json_t *value, const char *key, GError **error)
{
	const char *text = json_string_value(value) ?: "";
	bool hexadecimal = g_str_has_prefix(text, "0x");
	guint64 number;

	if (!value || json_is_null(value) || json_is_integer(value))
		return json_integer_value(value);
	if (g_ascii_string_to_unsigned(hexadecimal ? text + 2 : text, hexadecimal ? 16 : 10, 0,
				       G_MAXINT64, &number, NULL))
		return (json_int_t)number;
	if (!*error) {
		g_autofree char *found = json_dumps(value, JSON_ENCODE_ANY | JSON_ENSURE_ASCII);

		error_set(error, ERROR_REFUSED, "\"%s\" is %.64s, which is not a whole number", key,
			  found);
	}
	return 0;
}

json_int_t frr_number(const json_t *object, const char *key, GError **error)
{
	return frr_number_in(json_object_get(object, key), key, error);
}

const char *frr_text(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

bool frr_text_is(const json_t *object, const char *key, const char *text)
{
	return g_strcmp0(frr_text(object, key), text) == 0;
}

bool frr_flag(const json_t *object, const char *key)
{
	return json_is_true(json_object_get(object, key)) || frr_text_is(object, key, "true");
}
