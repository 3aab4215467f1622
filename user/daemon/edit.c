// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The commands that change the configuration, or what has been learned. */
#include "base/collections.h"
#include "base/error.h"
#include "command/complete.h"
#include "daemon/config.h"
#include "daemon/describe.h"
#include "daemon/request.h"
#include "dataplane/dataplane.h"
#include "dataplane/l2/macs.h"
#include "dataplane/report.h"
#include "feed/topology/frr_topology.h"
#include "model/changes.h"
#include "model/ethernet.h"

enum {
	MAX_WARNINGS = 20
};

/* Counts every warning, but spells out only the first few. */
static void warn(json_t *warnings, size_t *count, const struct object *object, const char *what,
		 const char *text)
{
	g_autofree char *line = NULL;

	if (!text || ++*count > MAX_WARNINGS)
		return;
	line = g_strdup_printf("%s%s%s%s: %s", nouns[object->kind]->name, *object->name ? " " : "",
			       object->name, what, text);
	json_array_append_new(warnings, protocol_text(line));
}

static void warn_of_changes(json_t *warnings, const GArray *changes)
{
	size_t count = 0;

	array_for_each(struct change, change, changes) {
		const struct object *object = change->new;
		g_autofree char *reason = object && !report_may_stand_by(object->kind) ?
						  describe_inactive(object, NULL) :
						  NULL;

		warn(warnings, &count, object, " is inactive", reason);
		if (object && object->kind == KIND_INTERFACE)
			warn(warnings, &count, object, "",
			     report_port((const struct interface *)object).warning);
	}
	if (count > MAX_WARNINGS)
		json_array_append_new(warnings, json_sprintf("and %zu more, which 'show' lists",
							     count - MAX_WARNINGS));
}

static json_t *summarize(const GArray *changes)
{
	int added = 0;
	int deleted = 0;

	array_for_each(struct change, change, changes) {
		added += !change->old;
		deleted += !change->new;
	}
	return json_pack("{si si si}", "added", added, "replaced",
			 (int)changes->len - added - deleted, "deleted", deleted);
}

static json_t *commit(struct request *request, GArray *changes, GError **error)
{
	if (!config_commit(changes, request->input, error))
		return NULL;
	warn_of_changes(request->warnings, changes);
	return summarize(changes);
}

static json_t *edit(struct request *request, GError **error)
{
	struct command *command = &request->command;
	enum action action = command->verb->action;
	struct object *old = model_find(config_model(), command->noun->kind, command->object->name);
	g_autoptr(GArray) changes = changes_new();

	if (action == ACTION_DEL && !old && !noun_is_settings(command->noun))
		return describe_missing(command->object, error);
	if (action == ACTION_DEL && old && old->origin) {
		error_set(error, ERROR_REFUSED, "%s %s is not configured: it is from feed %s",
			  command->noun->name, old->name, old->origin);
		return NULL;
	}
	if (action == ACTION_ADD && old && !old->origin) {
		error_set(error, ERROR_REFUSED,
			  "%s %s already exists, as '%s'; 'replace' changes it",
			  command->noun->name, old->name, old->line);
		return NULL;
	}
	/*
	 * In a file this is allowed, because settings that are all at their defaults print that
	 * way.
	 */
	if (action == ACTION_SET && !command->given) {
		error_set(error, ERROR_USAGE, "nothing to set; see 'srbpf %s --help'",
			  command->noun->name);
		return NULL;
	}
	if (action == ACTION_SET && old && !command_inherit(command, old, error))
		return NULL;

	if (action != ACTION_DEL)
		changes_add(changes, old, g_steal_pointer(&command->object));
	else if (old)
		changes_add(changes, old, NULL);
	return commit(request, changes, error);
}

json_t *handle_edit(struct request *request, GError **error)
{
	struct command *command = &request->command;
	g_auto(completion_t) completion = { .previous = config_model(), .files = request->files };
	g_auto(validation_t) validation = { .model = config_model() };
	g_autofree char *allocated = NULL;
	json_t *result;

	if (command->object->line && object_is_incomplete(command->object)) {
		if (!object_complete(command->object, &completion, &validation,
				     command->verb->action == ACTION_REPLACE, error))
			return NULL;
		allocated = object_allocated(command->object);
	}
	result = edit(request, error);
	if (result && allocated)
		json_object_set_new(result, "allocated", json_string(allocated));
	return result;
}

static json_t *rehearse(GArray *changes, GError **error)
{
	g_autoptr(json_t) summary = summarize(changes);
	g_autoptr(GString) line = g_string_new(NULL);
	json_t *lines = json_array();

	json_object_set_new(summary, "changes", lines);
	array_for_each(struct change, change, changes) {
		change_print(change, g_string_truncate(line, 0));
		json_array_append_new(lines, json_pack("{ss}", "line", line->str));
	}
	return config_try(changes, error) ? g_steal_pointer(&summary) : NULL;
}

static bool is_empty(const struct model *model)
{
	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		if (g_hash_table_size(model_objects(model, kind)))
			return false;
	return true;
}

json_t *handle_apply(struct request *request, GError **error)
{
	const struct arguments *arguments = &request->command.arguments;
	const char *path = g_str_equal(arguments->file, "-") ? "stdin" : arguments->file;
	g_autoptr(GArray) changes =
		config_changes(path, request->input, request->files, request->problems, error);
	json_t *result;

	if (!changes)
		return NULL;
	if (arguments->dry_run)
		return rehearse(changes, error);
	result = commit(request, changes, error);
	/* An empty file is often the result of a failed export, so it gets a warning. */
	if (result && changes->len && is_empty(config_model()))
		json_array_append_new(
			request->warnings,
			json_string("the file holds no command, so everything was deleted"));
	return result;
}

json_t *handle_topology_import(struct request *request, GError **error)
{
	const struct arguments *arguments = &request->command.arguments;
	g_autoptr(GArray) changes =
		frr_topology_changes(config_model(), request->input, request->warnings, error);

	if (!changes) {
		g_prefix_error(error, "%s: ", arguments->file);
		return NULL;
	}
	return arguments->dry_run ? rehearse(changes, error) : commit(request, changes, error);
}

json_t *handle_mac_flush(struct request *request, GError **error)
{
	const char *name = request->command.arguments.name;

	if (!bridge_exists(config_model(), name, error))
		return NULL;
	return json_pack("{sI}", "flushed", (json_int_t)macs_flush(name));
}
