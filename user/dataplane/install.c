// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/install.h"

#include "base/collections.h"
#include "base/progress.h"
#include "dataplane/report.h"

const struct installer no_installer = {};

static const struct installer *const installers[KIND_COUNT] = {
#define X(id, name, how, ...) [KIND_##id] = &how##_installer,
	KINDS(X)
#undef X
};

static uint64_t revision;

uint64_t install_revision(void)
{
	return revision;
}

static void install(struct object *object)
{
	revision++;
	installer_install(installers[object->kind], object);
}

static void uninstall(struct object *object)
{
	revision++;
	installer_uninstall(installers[object->kind], object);
}

void install_model(const struct model *model)
{
	installer_start(model);
	for (int kind = 0; kind < KIND_COUNT; kind++)
		hash_for_each(struct object, object, model_objects(model, kind))
			install(object);
}

void uninstall_model(void)
{
	for (int kind = KIND_COUNT - 1; kind >= 0; kind--)
		hash_for_each(struct object, object, model_objects(installed_model(), kind))
			uninstall(object);
	installer_stop();
}

bool install_check(const GArray *changes, GError **error)
{
	array_for_each(struct change, change, changes) {
		const struct installer *installer =
			change->new ? installers[change->new->kind] : NULL;

		if (installer && installer->check && !installer->check(change->new, error))
			return false;
	}
	return true;
}

/* What is new goes in before what is old goes out, and each after what it depends on. */
void install_changes(const GArray *changes)
{
	GSList *coming[KIND_COUNT] = {}, *going[KIND_COUNT] = {};
	size_t done = 0;

	for (unsigned int i = changes->len; i-- > 0;) {
		const struct change *change = &g_array_index(changes, struct change, i);
		struct object *object = change->new ?: change->old;
		GSList **list = &(change->new ? coming : going)[object->kind];

		*list = g_slist_prepend(*list, object);
		if (change->old)
			installer_forget(change->old);
		if (change->old && change->new)
			change->new->installed = g_steal_pointer(&change->old->installed);
	}
	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		for (GSList **list = &coming[kind]; *list;
		     *list = g_slist_delete_link(*list, *list)) {
			progress("installing", done++, changes->len);
			install((*list)->data);
		}
	for (enum kind kind = KIND_COUNT; kind-- > 0;)
		for (GSList **list = &going[kind]; *list;
		     *list = g_slist_delete_link(*list, *list)) {
			progress("installing", done++, changes->len);
			uninstall((*list)->data);
		}
}

static int by_kind(const void *a, const void *b)
{
	return (int)((const struct object *)a)->kind - (int)((const struct object *)b)->kind;
}

void install_settle(void)
{
	for (GList *stale; (stale = g_list_sort(installer_stale(), by_kind)); g_list_free(stale))
		for (GList *item = stale; item; item = item->next)
			install(item->data);
}

char *report_inactive(const struct object *object)
{
	const struct installer *installer = installers[object->kind];

	return installer->inactive ? installer->inactive(object) : NULL;
}

bool report_is_counted(enum kind kind)
{
	return installers[kind]->counted;
}

bool report_may_stand_by(enum kind kind)
{
	return installers[kind]->stands_by;
}
