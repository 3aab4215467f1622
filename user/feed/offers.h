/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What one feed wants in the model, as lines of the command language. An offer is installed unless
 * a configured object, or another feed's, is in its way; and is tried again when that may have
 * gone.
 */
#pragma once

#include <jansson.h>

#include "model/model.h"

struct offers;

/* `origin` is what its objects show. */
struct offers *offers_new(struct model *model, const char *origin);
/* Leaves its objects in the model. */
void offers_free(struct offers *offers);

/*
 * `key` is the feed's own name for what it learned, and replaces the earlier offer of that key. A
 * line that the language refuses is kept as left out. Nothing is installed before offers_commit().
 */
void offers_put(struct offers *offers, const char *key, const char *line);
/* Notes something that srbpf cannot do, as `what`, for `feed show`. */
void offers_leave_out(struct offers *offers, const char *key, const char *what, const char *why);
/* Returns whether there was such an offer. */
bool offers_withdraw(struct offers *offers, const char *key);

/* Makes every offer stale until it is put again, and then withdraws those that still are. */
void offers_mark(struct offers *offers);
void offers_sweep(struct offers *offers);
void offers_sweep_some(struct offers *offers, bool (*chosen)(const char *key, const void *context),
		       const void *context);
/* Withdraws those that went stale by `until`, and returns when the next one did; or 0. */
int64_t offers_expire(struct offers *offers, int64_t until);

/*
 * Brings the model and the data plane up to date, and returns whether an object went or changed.
 * Not to be called by an observer of the mirror.
 */
bool offers_commit(struct offers *offers);
/* After the model has changed by other hands. */
void offers_reconsider(struct offers *offers);

/* Adds "installed", "stale" and "left_out". */
void offers_describe(const struct offers *offers, json_t *fields);
/* By key, the lines that are installed; and the reverse, as stale offers. */
json_t *offers_save(const struct offers *offers);
void offers_restore(struct offers *offers, json_t *saved);
/* Whether offers_save() would give something new. */
bool offers_take_changed(struct offers *offers);
