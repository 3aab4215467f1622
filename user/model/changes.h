/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Transactions: arrays of struct change, made all at once or not at all. */
#pragma once

#include "model/model.h"

/* The array owns each `new` until changes_apply() succeeds, and from then on each `old`. */
GArray *changes_new(void);
/* Leaves out a change that would change nothing. Takes `new` either way. */
void changes_add(GArray *changes, struct object *old, struct object *new);
/* What makes `model` equal to `wanted`, out of which it takes the objects that it needs. */
GArray *changes_between(const struct model *model, struct model *wanted);
/* Before they are applied: leaves out those that only add an object, and are `unwanted`. */
void changes_forgo(GArray *changes, bool (*unwanted)(const struct change *change, void *context),
		   void *context);

bool changes_apply(GArray *changes, struct model *model, GError **error);
/* Undoes applied changes. The array becomes their reverse, applied. */
void changes_revert(GArray *changes, struct model *model);
