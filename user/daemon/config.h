/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The running configuration: where it comes from at start, and the transactions that change it. */
#pragma once

#include <jansson.h>

#include "model/model.h"

#define DEFAULT_CONFIG "/etc/srbpf/srbpf.conf"

/*
 * Chooses between the saved state and the file. With no path it takes the default, if that exists.
 */
bool config_load(const char *config_path, const char *state_path, GError **error);
/* Stores what was loaded, once the data plane has accepted it. */
bool config_save(GError **error);
void config_unload(void);
struct model *config_model(void);

/*
 * Makes changes in the model, on disk and in the data plane, or in none of them. `file` is the
 * contents of the file that asked for them, or NULL.
 */
bool config_commit(GArray *changes, GBytes *file, GError **error);
/* Whether a commit would pass its checks. */
bool config_try(GArray *changes, GError **error);
/*
 * The changes that make the configuration equal to a file, or NULL. config_read() explains
 * `problems`.
 */
GArray *config_changes(const char *path, GBytes *file, const json_t *files, json_t *problems,
		       GError **error);
/* Applies the configuration file again, and logs the outcome. */
void config_reload(void);
