// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/config.h"

#include "base/error.h"
#include "base/log.h"
#include "base/progress.h"
#include "command/file.h"
#include "command/protocol.h"
#include "command/reader.h"
#include "daemon/state.h"
#include "dataplane/dataplane.h"
#include "feed/feed.h"
#include "model/changes.h"

static struct {
	const char *path;
	struct model *model;
	struct state *state;
	struct digest loaded; /* of the file that was last applied, as known at start */
	bool from_state;
} config;

struct model *config_model(void)
{
	return config.model;
}

static void log_problems(const json_t *problems)
{
	const json_t *problem;
	size_t index;

	json_array_foreach(problems, index, problem) {
		g_autofree char *text = problem_text(problem);

		log_error("%s", text);
	}
}

static struct model *read_file(const char *path, GBytes *file, const json_t *files,
			       json_t *problems, GError **error)
{
	g_autofree char *directory = g_path_get_dirname(config.path);
	g_auto(completion_t) completion = { config.model, files, .directory = directory };

	return config_read(path, file, &completion, problems, error);
}

static bool start_from_file(GBytes *file, const char *state_path, GError **error)
{
	g_autoptr(json_t) problems = json_array();
	struct model *model = read_file(config.path, file, NULL, problems, error);

	log_problems(problems);
	if (json_array_size(problems)) {
		g_clear_error(error);
		return refuse(error, "not starting until %s is mended", config.path);
	}
	if (!model)
		return false;
	if (config.model)
		log_info("starting from the configuration file %s, which has changed since it was "
			 "last applied",
			 config.path);
	else
		log_info("starting from the configuration file %s, as %s does not exist yet",
			 config.path, state_path);
	model_free(config.model);
	config.model = model;
	config.loaded = digest_of(file);
	return true;
}

bool config_load(const char *config_path, const char *state_path, GError **error)
{
	g_autoptr(GBytes) file = NULL;

	config.path = config_path ?: DEFAULT_CONFIG;
	config.state = state_open(state_path, &config.model, error);
	if (!config.state)
		return false;
	config.loaded = state_config(config.state);
	config.from_state = false;

	if (config_path || g_file_test(config.path, G_FILE_TEST_EXISTS)) {
		file = file_read(config.path, error);
		if (!file)
			return false;
		if (!config.model || !g_str_equal(digest_of(file).hex, config.loaded.hex))
			return start_from_file(file, state_path, error);
	}
	if (config.model) {
		log_info("starting from the saved state %s", state_path);
		config.from_state = true;
	} else {
		log_info("starting empty: neither %s nor %s exists", config.path, state_path);
		config.model = model_new();
	}
	return true;
}

bool config_save(GError **error)
{
	g_autoptr(GError) cause = NULL;

	if (state_save(config.state, config.model, NULL, &config.loaded, &cause))
		return true;
	if (!config.from_state)
		return refuse(error, "%s", cause->message);
	/* The saved state is still intact, and a full disk should not keep a router down. */
	log_warning("%s; changes will be refused until that is mended", cause->message);
	return true;
}

void config_unload(void)
{
	g_clear_pointer(&config.state, state_close);
	g_clear_pointer(&config.model, model_free);
}

/* `srbpf apply` of the daemon's own file counts as applying it, whatever path the client took. */
static bool is_config_file(GBytes *file)
{
	g_autoptr(GBytes) own = NULL;

	if (g_file_test(config.path, G_FILE_TEST_IS_REGULAR))
		own = file_read(config.path, NULL);
	return own && g_bytes_equal(own, file);
}

static bool stage(GArray *changes, GError **error)
{
	if (!changes_apply(changes, config.model, error))
		return false;
	if (dataplane_check(changes, error))
		return true;
	changes_revert(changes, config.model);
	return false;
}

bool config_try(GArray *changes, GError **error)
{
	if (!stage(changes, error))
		return false;
	changes_revert(changes, config.model);
	return true;
}

static void roll_back(GArray *changes, const struct digest *digest)
{
	g_autoptr(GError) in_dataplane = NULL;
	g_autoptr(GError) on_disk = NULL;

	changes_revert(changes, config.model);
	if (!dataplane_commit(changes, &in_dataplane))
		log_error("while undoing a refused change: %s", in_dataplane->message);
	if (!state_save(config.state, config.model, changes, digest, &on_disk))
		log_error("while undoing a refused change: %s", on_disk->message);
}

bool config_commit(GArray *changes, GBytes *file, GError **error)
{
	struct digest before = state_config(config.state);
	struct digest after = file && is_config_file(file) ? digest_of(file) : before;

	if (!changes->len && g_str_equal(before.hex, after.hex))
		return true;
	if (!stage(changes, error))
		return false;
	progress("saving", 0, 0);
	if (!state_save(config.state, config.model, changes, &after, error)) {
		changes_revert(changes, config.model);
		/* A write that failed only in its flush may yet have reached the disk. */
		state_save(config.state, config.model, NULL, &before, NULL);
		return false;
	}
	if (!dataplane_commit(changes, error)) {
		roll_back(changes, &before);
		feeds_follow();
		return false;
	}
	feeds_follow();
	return true;
}

GArray *config_changes(const char *path, GBytes *file, const json_t *files, json_t *problems,
		       GError **error)
{
	struct model *wanted = read_file(path, file, files, problems, error);
	GArray *changes = wanted ? changes_between(config.model, wanted) : NULL;

	model_free(wanted);
	return changes;
}

static void reload(void)
{
	g_autoptr(json_t) problems = json_array();
	g_autoptr(GError) error = NULL;
	g_autoptr(GBytes) file = file_read(config.path, &error);
	g_autoptr(GArray) changes =
		file ? config_changes(config.path, file, NULL, problems, &error) : NULL;

	if (changes && config_commit(changes, file, &error)) {
		log_info("reloaded %s; objects changed: %u", config.path, changes->len);
		return;
	}
	if (!json_array_size(problems))
		log_error("%s", error->message);
	log_problems(problems);
	log_error("%s was not reloaded, and nothing has changed", config.path);
}

/* `--config /dev/null` means that there is no file, not that a signal should delete everything. */
void config_reload(void)
{
	if (g_file_test(config.path, G_FILE_TEST_IS_REGULAR))
		reload();
	else
		log_warning("nothing to reload: %s is not a regular file", config.path);
}
