// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/counter_index.h"

#include "base/collections.h"
#include "dataplane/fib/feature.h"
#include "dataplane/install.h"
#include "dataplane/report.h"
#include "dataplane/sr/policy.h"

static GPtrArray *owners;
static uint64_t revision;

static void enter(uint32_t counter, struct object *object)
{
	if (counter >= owners->len)
		g_ptr_array_set_size(owners, (int)counter + 1);
	owners->pdata[counter] = object;
}

static void enter_lists(struct object *path)
{
	const GPtrArray *lists = ((const struct path_state *)path->installed)->lists;

	for (unsigned int i = 0; i < lists->len; i++)
		enter(((const struct list_state *)lists->pdata[i])->counter, path);
}

static void counter_index_free(void)
{
	g_clear_pointer(&owners, g_ptr_array_unref);
}

const GPtrArray *counter_index_owners(void)
{
	if (owners && revision == install_revision())
		return owners;
	counter_index_free();
	owners = g_ptr_array_new();
	revision = install_revision();
	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		if (report_is_counted(kind))
			hash_for_each(struct object, object, model_objects(installed_model(), kind))
				enter(((const struct match *)object->installed)->counter, object);
	hash_for_each(struct object, path, model_objects(installed_model(), KIND_PATH))
		enter_lists(path);
	return owners;
}

const struct object *counter_index_owner(uint32_t counter)
{
	return counter && counter < counter_index_owners()->len ? owners->pdata[counter] : NULL;
}

const struct feature counter_index_feature = { .stop = counter_index_free };
