// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A line from the control socket, with the files that it carries, up to where it is carried out. */
#include "fuzz.h"

#include "daemon/request.h"

static bool complete(struct request *request, GError **error)
{
	struct object *object = request->command.object;
	g_autoptr(json_t) problems = json_array();
	struct model *empty = model_new(), *read = NULL;
	g_auto(completion_t) completion = { .previous = empty, .files = request->files };
	g_auto(validation_t) validation = { .model = empty };

	if (request->input)
		read = config_read("-", request->input, &completion, problems, error);
	else if (object && object->line && object_is_incomplete(object))
		object_complete(object, &completion, &validation, true, error);
	model_free(read);
	model_free(empty);
	return !*error;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	g_autoptr(json_t) files = json_object();
	struct request request = { .files = files };
	g_autoptr(GError) error = NULL;

	if (!request_parse((const char *)data, size, &request, &error) ||
	    !complete(&request, &error))
		check_error(error);
	command_clear(&request.command);
	g_bytes_unref(request.input);
	return 0;
}
