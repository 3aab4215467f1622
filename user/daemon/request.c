// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/request.h"

#include "base/error.h"
#include "base/progress.h"
#include "daemon/stream.h"
#include "feed/feed.h"
#include "kernel/mirror.h"

static request_handler *const handlers[ACTION_COUNT] = {
#define X(id, name) [ACTION_##id] = handle_##name,
	ACTIONS(X)
#undef X
};

static bool take_words(const json_t *message, struct request *request, GError **error)
{
	const json_t *array = json_object_get(message, "words");
	g_autoptr(GPtrArray) words = g_ptr_array_new();
	const json_t *word;
	size_t index;

	json_array_foreach(array, index, word) {
		if (!json_is_string(word))
			break;
		g_ptr_array_add(words, (void *)json_string_value(word));
	}
	if (!words->len || words->len != json_array_size(array))
		return misuse(error, "a request needs \"words\", an array of one string or more");
	g_ptr_array_add(words, NULL);
	return command_parse((char **)words->pdata, &request->command, error);
}

/*
 * GLib's decoder skips what it cannot read, and an empty file would delete everything. So the
 * result is encoded again and compared.
 */
static bool take_base64(const char *encoded, struct request *request, GError **error)
{
	size_t size;
	unsigned char *bytes = g_base64_decode(encoded, &size);
	g_autofree char *again = g_base64_encode(bytes, size);

	request->input = g_bytes_new_take(bytes, size);
	return g_str_equal(encoded, again) || misuse(error, "\"input_base64\" is not base64");
}

static bool take_input(const json_t *message, struct request *request, GError **error)
{
	const char *encoded = json_string_value(json_object_get(message, "input_base64"));
	const char *text = json_string_value(json_object_get(message, "input"));

	if (!request->command.arguments.file)
		return true;
	if (encoded)
		return take_base64(encoded, request, error);
	if (!text)
		return misuse(error, "the request needs the file's contents, as \"input\" or "
				     "\"input_base64\"");
	request->input = g_bytes_new(text, strlen(text));
	return true;
}

bool request_parse(const char *line, size_t size, struct request *request, GError **error)
{
	json_error_t cause;
	g_autoptr(json_t) message = json_loadb(line, size, 0, &cause);

	if (!message)
		return misuse(error, "a request is one line of JSON: %s", cause.text);
	json_object_update(request->files, json_object_get(message, "files"));
	request->wants_progress = json_is_true(json_object_get(message, "progress"));
	return take_words(message, request, error) && take_input(message, request, error);
}

json_t *request_answer(struct client *client, const char *line, size_t size)
{
	g_autoptr(json_t) warnings = json_array();
	g_autoptr(json_t) problems = json_array();
	g_autoptr(json_t) files = json_object();
	struct request request = {
		.client = client, .files = files, .warnings = warnings, .problems = problems
	};
	g_autoptr(GError) error = NULL;
	json_t *result = NULL;
	json_t *failure;

	if (request_parse(line, size, &request, &error)) {
		/* So that a command sees the effect of the `ip` command before it. */
		mirror_catch_up();
		feeds_catch_up();
		progress_watch(request.wants_progress ? stream_progress : NULL, client);
		result = handlers[request.command.verb->action](&request, &error);
		progress_watch(NULL, NULL);
	}
	command_clear(&request.command);
	g_bytes_unref(request.input);
	if (result)
		return json_pack("{so sO}", "result", result, "warnings", warnings);

	failure = protocol_failure(error);
	if (json_array_size(problems))
		json_object_set(failure, "problems", problems);
	return failure;
}
