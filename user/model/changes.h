/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Transactions: arrays of struct change, made all at once or not at all. */
#pragma once

#include "model/model.h"

/* The array owns each `new` until changes_apply() succeeds, and from then on each `old`. */
GArray *changes_new(void);
/* Leaves out a change that would change nothing. Takes `new` either way. */
void changes_add(GArray *changes, struct object *old, struct object *new);
/* The changes that make `model` equal to `wanted`. The new objects are taken out of `wanted`. */
GArray *changes_between(const struct model *model, struct model *wanted);
/* Before the changes are applied, leaves out each that only adds an object and is `unwanted`. */
void changes_forgo(GArray *changes, bool (*unwanted)(const struct change *change, void *context),
		   void *context);

bool changes_apply(GArray *changes, struct model *model, GError **error);
/* Undoes applied changes. The array becomes their reverse, applied. */
void changes_revert(GArray *changes, struct model *model);
