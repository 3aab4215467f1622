// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/describe.h"

#include "base/collections.h"
#include "base/error.h"
#include "command/parts.h"
#include "command/protocol.h"
#include "daemon/config.h"
#include "daemon/describers.h"

const struct describer plain_describer = {};

static const struct describer *const describers[KIND_COUNT] = {
#define X(id, name, installer, how, ...) [KIND_##id] = &how##_describer,
	KINDS(X)
#undef X
};

char *describe_inactive(const struct object *object, json_t *fields)
{
	g_autoptr(json_t) unwanted = NULL;

	if (!describers[object->kind]->inactive)
		return report_inactive(object);
	if (!fields) {
		unwanted = json_object();
		fields = unwanted;
	}
	return describers[object->kind]->inactive(object, fields);
}

json_t *describe(const struct object *object)
{
	const struct noun *noun = nouns[object->kind];
	json_t *fields = options_json(noun->options, object);

	if (report_is_counted(object->kind))
		put_traffic(fields, "", report_traffic(object));
	if (describers[object->kind]->fields)
		describers[object->kind]->fields(object, fields);
	if (!noun_is_settings(noun)) {
		g_autofree char *reason = describe_inactive(object, fields);

		json_object_set_new(fields, "origin", json_string(object->origin ?: "config"));
		json_object_set_new(fields, "active", json_boolean(!reason));
		json_object_set_new(fields, "reason", protocol_text(reason));
	}
	return fields;
}

json_t *describe_all(enum kind kind, const struct command *filter)
{
	g_autoptr(GPtrArray) objects = model_sorted(config_model(), kind);
	json_t *list = json_array();

	for (unsigned int i = 0; i < objects->len; i++)
		if (!filter || !command_differs(filter, objects->pdata[i]))
			json_array_append_new(list, describe(objects->pdata[i]));
	return list;
}

json_t *describe_missing(const struct object *key, GError **error)
{
	const char *noun = nouns[key->kind]->name;

	error_set(error, ERROR_REFUSED, "there is no %s %s; 'srbpf %s show' lists those that exist",
		  noun, key->name, noun);
	return NULL;
}

json_t *describe_shown(const struct command *command, GError **error)
{
	const struct object *key = command->object;
	const struct object *object;

	if (describers[key->kind]->show)
		return describers[key->kind]->show(command, error);
	if (!key->name)
		return describe_all(key->kind, command);
	object = model_find(config_model(), key->kind, key->name);
	if (noun_is_settings(command->noun))
		return describe(object ?: key); /* the key holds the defaults */
	return object ? json_pack("[o]", describe(object)) : describe_missing(key, error);
}
