/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the fuzz targets share. */
#pragma once

#include "base/words.h"
#include "command/command.h"
#include "command/protocol.h"
#include "command/reader.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* An error must reach its client as one line of JSON, whatever bytes it quotes. */
static inline void check_error(const GError *error)
{
	g_autoptr(json_t) failure = protocol_failure(error);
	const char *text = json_string_value(json_object_get(failure, "error"));

	g_assert(text && *text && !strchr(text, '\n'));
}

/* As a client's file, so that no secret file is opened. NULL if it is refused. */
static inline struct model *read_config(const void *data, size_t size)
{
	g_autoptr(GBytes) file = g_bytes_new_static(data, size);
	g_autoptr(json_t) problems = json_array(), files = json_object();
	g_auto(completion_t) completion = { .files = files };
	g_autoptr(GError) error = NULL;
	struct model *model = config_read("fuzz.conf", file, &completion, problems, &error);

	if (!model)
		check_error(error);
	return model;
}

static inline GString *print_config(const struct model *model)
{
	GString *text = g_string_new(NULL);

	for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
		g_autoptr(GPtrArray) objects = model_sorted(model, kind);

		for (unsigned int i = 0; i < objects->len; i++) {
			const struct object *object = objects->pdata[i];

			g_string_append_printf(text, "%s%s\n", object->line, object->secret ?: "");
		}
	}
	return text;
}

/* What a feed has built goes into its cache as a line, which must read back as the very same. */
static inline void check_built(const struct object *object)
{
	g_auto(GStrv) words = words_split(object->line, strlen(object->line), NULL);
	g_auto(command_t) command = { 0 };
	g_autoptr(GError) error = NULL;

	g_assert(words);
	command_parse(words, &command, &error);
	g_assert_no_error(error);
	g_assert_cmpstr(command.object->line, ==, object->line);
}

/* What is accepted gets saved, so it must read back as the very same. */
static inline void check_saved(const struct model *model)
{
	g_autoptr(GString) saved = print_config(model), again = NULL;
	struct model *restored = read_config(saved->str, saved->len);

	g_assert(restored);
	again = print_config(restored);
	g_assert_cmpstr(saved->str, ==, again->str);
	model_free(restored);
}
