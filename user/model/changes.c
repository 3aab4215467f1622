// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/changes.h"

#include "base/collections.h"
#include "base/error.h"
#include "model/fed.h"
#include "model/kind.h"

static void free_new(void *change)
{
	object_free(((struct change *)change)->new);
}

static void free_old(void *change)
{
	object_free(((struct change *)change)->old);
}

GArray *changes_new(void)
{
	GArray *changes = g_array_new(FALSE, FALSE, sizeof(struct change));

	g_array_set_clear_func(changes, free_new);
	return changes;
}

static bool differ(const struct object *old, const struct object *new)
{
	return !old || !new || old->origin != new->origin || !g_str_equal(old->line, new->line) ||
	       g_strcmp0(old->secret, new->secret) != 0;
}

void changes_add(GArray *changes, struct object *old, struct object *new)
{
	struct change change = { old, new };

	if (differ(old, new))
		g_array_append_val(changes, change);
	else
		object_free(new);
}

/* An object is deleted before those that it depends on, and added after them. */
GArray *changes_between(const struct model *model, struct model *wanted)
{
	GArray *changes = changes_new();

	for (int kind = KIND_COUNT - 1; kind >= 0; kind--)
		hash_for_each(struct object, old, model_objects(model, kind))
			if (!old->origin && !model_find(wanted, kind, old->name))
				changes_add(changes, old, NULL);

	for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
		g_autoptr(GPtrArray) objects = model_sorted(wanted, kind);

		for (unsigned int i = 0; i < objects->len; i++) {
			struct object *new = objects->pdata[i];

			model_remove(wanted, new);
			changes_add(changes, model_find(model, kind, new->name), new);
		}
	}
	return changes;
}

static void remove_empty(GArray *changes)
{
	unsigned int kept = 0;

	array_for_each(struct change, change, changes) {
		struct change rest = *change;

		*change = (struct change){};
		if (rest.old || rest.new)
			g_array_index(changes, struct change, kept++) = rest;
	}
	g_array_set_size(changes, kept);
}

void changes_forgo(GArray *changes, bool (*unwanted)(const struct change *change, void *context),
		   void *context)
{
	array_for_each(struct change, change, changes)
		if (!change->old && unwanted(change, context))
			g_clear_pointer(&change->new, object_free);
	remove_empty(changes);
}

/* Takes out the first `inserted` new objects and puts back all old ones, which fitted before. */
static void restore(const GArray *changes, unsigned int inserted, struct model *model)
{
	for (unsigned int i = 0; i < inserted; i++)
		if (g_array_index(changes, struct change, i).new)
			model_remove(model, g_array_index(changes, struct change, i).new);
	array_for_each(struct change, change, changes)
		if (change->old && !model_insert(model, change->old, NULL, NULL))
			g_assert_not_reached();
}

/* The error names the change, since the object that no longer fits may be any other. */
static bool others_fit(struct validation *validation, const struct change *change, GError **error)
{
	const struct object *changed = change->new ?: change->old;
	g_autoptr(GError) cause = NULL;

	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		hash_for_each(struct object, object, model_objects(validation->model, kind))
			if (!object->origin && !validation_fits(validation, object, &cause))
				return refuse(error, "%s%s%s %s '%s': %s",
					      kinds[changed->kind]->singular,
					      *changed->name ? " " : "", changed->name,
					      change->new ? "would conflict with" : "is in use by",
					      object->line, cause->message);
	return true;
}

static bool all_fit(const GArray *changes, const struct model *model, GError **error)
{
	g_auto(validation_t) validation = { .model = model };
	const struct change *weighty = NULL;

	array_for_each(struct change, change, changes) {
		const struct object *object = change->new ?: change->old;

		if (!object || object->origin)
			continue;
		if (change->new && !validation_fits(&validation, object, error))
			return false;
		if (!weighty && kinds[object->kind]->matters_to_others)
			weighty = change;
	}
	return !weighty || others_fit(&validation, weighty, error);
}

/* Whether a change can make an object from a feed no longer fit. */
static bool may_displace(const struct change *change)
{
	const struct object *object = change->new ?: change->old;

	if (kinds[object->kind]->matters_to_others)
		return !object->origin || change->old;
	return !object->origin && (kinds[object->kind]->label || object->kind == KIND_SID);
}

static GPtrArray *fed_misfits(const GArray *changes, const struct model *model, bool all)
{
	g_auto(validation_t) validation = { .model = model, .sees_fed = true };
	GPtrArray *misfits = g_ptr_array_new();

	array_for_each(struct change, change, changes)
		if (!all && change->new && change->new->origin &&
		    !validation_fits(&validation, change->new, NULL))
			g_ptr_array_add(misfits, change->new);
	if (all)
		hash_for_each(struct object, object, model_fed(model))
			if (!validation_fits(&validation, object, NULL))
				g_ptr_array_add(misfits, object);
	return misfits;
}

/*
 * Removes the objects from feeds that do not fit: a new one is not added, and an existing one is
 * deleted. Returns whether there were any.
 */
static bool turn_away(GArray *changes, struct model *model, bool all)
{
	g_autoptr(GPtrArray) misfits = fed_misfits(changes, model, all);
	g_autoptr(GHashTable) left = g_hash_table_new(NULL, NULL);

	for (unsigned int i = 0; i < misfits->len; i++) {
		model_remove(model, misfits->pdata[i]);
		g_hash_table_add(left, misfits->pdata[i]);
	}
	array_for_each(struct change, change, changes)
		if (g_hash_table_remove(left, change->new))
			g_clear_pointer(&change->new, object_free);
	remove_empty(changes);
	hash_for_each(struct object, object, left)
		changes_add(changes, object, NULL);
	return misfits->len;
}

/* Configured objects win, so one from a feed that does not fit is no reason to refuse a change. */
static void settle_fed(GArray *changes, struct model *model)
{
	bool displaces = false;

	while (turn_away(changes, model, false))
		;
	array_for_each(struct change, change, changes)
		displaces = displaces || may_displace(change);
	while (displaces && turn_away(changes, model, true))
		;
}

/* All the old objects are removed first, so that two locators can exchange prefixes. */
bool changes_apply(GArray *changes, struct model *model, GError **error)
{
	array_for_each(struct change, change, changes)
		if (change->old)
			model_remove(model, change->old);

	for (unsigned int i = 0; i < changes->len; i++) {
		struct object **new = &g_array_index(changes, struct change, i).new;

		if (!*new || model_insert(model, *new, NULL, (*new)->origin ? NULL : error))
			continue;
		if (!(*new)->origin) {
			restore(changes, i, model);
			return false;
		}
		g_clear_pointer(new, object_free); /* the rest of its feed's changes go ahead */
	}
	remove_empty(changes);
	if (!all_fit(changes, model, error)) {
		restore(changes, changes->len, model);
		return false;
	}
	if (g_hash_table_size(model_fed(model)))
		settle_fed(changes, model);
	g_array_set_clear_func(changes, free_old);
	return true;
}

void changes_revert(GArray *changes, struct model *model)
{
	struct change *first = (void *)changes->data;

	restore(changes, changes->len, model);
	array_for_each(struct change, change, changes)
		*change = (struct change){ .old = change->new, .new = change->old };
	for (unsigned int i = 0; i < changes->len / 2; i++) {
		struct change early = first[i];

		first[i] = first[changes->len - 1 - i];
		first[changes->len - 1 - i] = early;
	}
}
