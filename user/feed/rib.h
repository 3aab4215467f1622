/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What one feed wants in the model, as lines of the command language. An offer is installed unless
 * a configured object, or another feed's, is in its way; and is tried again when that may have
 * gone.
 */
#pragma once

#include <jansson.h>

#include "model/model.h"

struct rib;

/* `origin` is what its objects show. */
struct rib *rib_new(struct model *model, const char *origin);
/* Leaves its objects in the model. */
void rib_free(struct rib *rib);

/*
 * `key` is the feed's own name for what it learned, and replaces the earlier offer of that key. A
 * line that the language refuses is kept as left out. Nothing is installed before rib_commit().
 */
void rib_put(struct rib *rib, const char *key, const char *line);
/* Notes something that srbpf cannot do, as `what`, for `feed show`. */
void rib_leave_out(struct rib *rib, const char *key, const char *what, const char *why);
/* Returns whether there was such an offer. */
bool rib_withdraw(struct rib *rib, const char *key);

/* Makes every offer stale until it is put again, and then withdraws those that still are. */
void rib_mark(struct rib *rib);
void rib_sweep(struct rib *rib);
void rib_sweep_some(struct rib *rib, bool (*chosen)(const char *key, const void *context),
		    const void *context);
/* Withdraws those that went stale by `until`, and returns when the next one did; or 0. */
int64_t rib_expire(struct rib *rib, int64_t until);

/*
 * Brings the model and the data plane up to date, and returns whether an object went or changed.
 * Not to be called by an observer of the mirror.
 */
bool rib_commit(struct rib *rib);
/* After the model has changed by other hands. */
void rib_reconsider(struct rib *rib);

/* Adds "installed", "stale" and "left_out". */
void rib_describe(const struct rib *rib, json_t *fields);
/* By key, the lines that are installed; and the reverse, as stale offers. */
json_t *rib_save(const struct rib *rib);
void rib_restore(struct rib *rib, json_t *saved);
/* Whether rib_save() would give something new. */
bool rib_take_changed(struct rib *rib);
