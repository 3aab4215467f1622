/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Fills in what a command leaves open: a value given as `auto`, and a secret. */
#pragma once

#include <jansson.h>

#include "model/validation.h"

struct completion {
	/* The configuration in force, whose allocations and secrets are kept; or NULL. */
	const struct model *previous;
	/*
	 * From secret_files_attach(): the daemon runs as root, so it opens no path for a client.
	 * NULL for its own configuration file, whose paths are relative to `directory`.
	 */
	const json_t *files;
	const char *directory;

	GHashTable *allocated; /* the objects of `previous`, by the line that would ask for them */
	struct validation unbiased; /* of the new model alone */
};

typedef struct completion completion_t;

void completion_clear(struct completion *completion);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(completion_t, completion_clear)

bool object_is_incomplete(const struct object *object);
/*
 * `validation` is that of the model which the object is about to join. With `again`, asking twice
 * gets one value.
 */
bool object_complete(struct object *object, struct completion *completion,
		     struct validation *validation, bool again, GError **error);
/* The value of its option that can be `auto`, newly allocated; or NULL if it has none. */
char *object_allocated(const struct object *object);

/* Reads the file, if `words` name one, into `files`. */
void secret_files_attach(json_t *files, char *const *words, const char *directory);
