// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/installer.h"

#include "base/collections.h"
#include "model/kind.h"

static struct {
	const struct model *model;
	struct object *current;
	GHashTable *followers[TOPIC_COUNT];
	GHashTable *stale;
} state;

/* FNV-1a */
uint64_t identity_with(uint64_t identity, const void *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		identity = (identity ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3;
	return identity;
}

uint64_t object_identity(const struct object *object)
{
	const char *kind = kinds[object->kind]->singular;

	return identity_with(identity_with(0xcbf29ce484222325, kind, strlen(kind) + 1),
			     object->name, strlen(object->name));
}

const struct model *installed_model(void)
{
	return state.model;
}

void installer_follow(enum topic topic)
{
	if (state.current)
		g_hash_table_add(state.followers[topic], state.current);
}

void installer_announce(enum topic topic)
{
	hash_for_each(struct object, object, state.followers[topic])
		g_hash_table_add(state.stale, object);
	g_hash_table_remove_all(state.followers[topic]);
}

void installer_again(const struct object *object)
{
	g_hash_table_add(state.stale, (void *)object);
}

ref_t installed_ref(enum kind kind, const char *name)
{
	return *(const ref_t *)model_find_named(state.model, kind, name)->installed;
}

void installer_start(const struct model *model)
{
	state.model = model;
	state.stale = g_hash_table_new(NULL, NULL);
	for (int topic = 0; topic < TOPIC_COUNT; topic++)
		state.followers[topic] = g_hash_table_new(NULL, NULL);
}

void installer_stop(void)
{
	for (int topic = 0; topic < TOPIC_COUNT; topic++)
		g_hash_table_unref(state.followers[topic]);
	g_hash_table_unref(state.stale);
}

void installer_forget(const struct object *object)
{
	for (int topic = 0; topic < TOPIC_COUNT; topic++)
		g_hash_table_remove(state.followers[topic], object);
	g_hash_table_remove(state.stale, object);
}

void installer_install(const struct installer *installer, struct object *object)
{
	installer_forget(object);
	state.current = object;
	if (installer->install)
		installer->install(object);
	state.current = NULL;
	installer_announce(installer->announces);
}

void installer_uninstall(const struct installer *installer, struct object *object)
{
	installer_forget(object);
	if (installer->uninstall)
		installer->uninstall(object);
	object->installed = NULL;
	installer_announce(installer->announces);
}

GList *installer_stale(void)
{
	return g_hash_table_size(state.stale) ? g_hash_table_get_keys(state.stale) : NULL;
}
