/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A feed's RIB: all that one source wants in the model, whether or not it is there now.
 *
 * A router keeps every protocol's routes in a RIB, and only the winners in its FIB. Here the model
 * has the winners, and each feed has a RIB of its own. An entry is an object, of any kind, under a
 * key: the feed's own name for what it has learned, such as a prefix or an NLRI. A feed only puts
 * and withdraws entries. It never has to know what else is configured, or to try anything again.
 *
 * An object's kind and name are its place in the model, which holds one object for each place. Of
 * those that want a place,
 *
 *  - a configured object always has it;
 *  - among feeds, the first to come keeps it, unless its entry is stale and another's is fresh;
 *  - within one RIB, the entry that was put last counts.
 *
 * Putting or withdrawing an entry only notes that its place is unsettled. rib_commit() settles all
 * such places in one transaction, so a withdrawal that is followed by a new entry is a replacement,
 * and no packet finds the place empty. The model may still turn an object away, because it does not
 * fit the others or passes a limit. The entry then waits, and rib_reconsider() has it tried again.
 *
 * When a source is lost, its entries are marked stale but go on forwarding. Those that it puts
 * again are fresh once more, and a sweep withdraws the rest.
 *
 * An example, for the place of the route to 10.2.0.0/16. A to D are objects for it, and * is stale:
 *
 *	What happens			RIB of fpm	RIB of kernel	The model
 *	zebra sends the route		A		-		A
 *	the operator adds their own	A		-		B: A is left out
 *	and deletes it			A		-		A
 *	zebra's connection ends		A*		-		A
 *	the kernel gets a route		A*		C		C: A was only held
 *	zebra is back, with another	D		C		C: it came first
 *	the kernel's route goes		D		-		D, in the same change
 *
 * The RIB and the model share an installed object (object_share()), so an entry costs little more
 * than its key. Text is parsed only by rib_restore(), once, when the daemon starts.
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
 * Takes an object from object_begin(), finishes it, and replaces the earlier entry of that key. An
 * object that is not valid is kept as left out. Nothing is installed before rib_commit().
 */
void rib_put(struct rib *rib, const char *key, struct object *object);
/* Notes something that srbpf cannot do, as `what`, for `feed show`. */
void rib_leave_out(struct rib *rib, const char *key, const char *what, const char *why);
/* Returns whether there was such an entry. */
bool rib_withdraw(struct rib *rib, const char *key);

/* Makes every entry stale until it is put again. */
void rib_mark(struct rib *rib);
/* Withdraws the stale entries: all, or those with chosen keys. */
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
/* Has the next commit try the entries whose places are empty, after others changed the model. */
void rib_reconsider(struct rib *rib);

/* Adds "installed", "stale", "not_installed" and "left_out". */
void rib_describe(const struct rib *rib, json_t *fields);
/* The lines of the valid entries, by key; and the reverse, which makes stale entries. */
json_t *rib_save(const struct rib *rib);
void rib_restore(struct rib *rib, json_t *saved);
/* Whether a commit has changed the model since the last call, so that it is time to save. */
bool rib_take_changed(struct rib *rib);
