/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Objects as JSON: what was configured, and what the data plane makes of it. */
#pragma once

#include "command/command.h"

json_t *describe(const struct object *object);
/* An array. With a `filter`, of those that have the values that the command gives. */
json_t *describe_all(enum kind kind, const struct command *filter);
/* Says that no object has the name of `key`. Returns NULL. */
json_t *describe_missing(const struct object *key, GError **error);
/* The answer to a `show`. */
json_t *describe_shown(const struct command *command, GError **error);
/* Why an object does not do its work, newly allocated; or NULL. `fields` may be NULL. */
char *describe_inactive(const struct object *object, json_t *fields);
