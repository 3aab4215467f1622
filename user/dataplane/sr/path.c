// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Candidate paths. A change to one has its policy installed again. */
#include "base/collections.h"
#include "dataplane/maps/counters.h"
#include "dataplane/sr/policy.h"
#include "dataplane/sr/policy_group.h"

GHashTable *lists_monitored(void)
{
	static GHashTable *lists;

	return lists = lists ?: g_hash_table_new(NULL, NULL);
}

static void list_free(void *data)
{
	struct list_state *list = data;

	if (!list)
		return;
	g_hash_table_remove(lists_monitored(), list);
	gates_orphan(list);
	counter_free(list->counter);
	fwd_release(list->onward);
	fwd_release(list->node);
	g_array_unref(list->list.segments);
	g_array_unref(list->list.labels);
	g_free(list->obstacle);
	g_free(list->down);
	g_free(list);
}

static bool arrays_equal(GArray *a, const GArray *b)
{
	return a->len == b->len &&
	       (!a->len ||
		memcmp(a->data, b->data, (size_t)a->len * g_array_get_element_size(a)) == 0);
}

/* A list whose segments are unchanged keeps its state, and so its counter and its monitor. */
static struct list_state *take_same(GPtrArray *old, const struct segment_list *list)
{
	for (unsigned int i = 0; old && i < old->len; i++) {
		const struct list_state *state = old->pdata[i];

		if (state && state->list.color == list->color &&
		    arrays_equal(state->list.segments, list->segments) &&
		    arrays_equal(state->list.labels, list->labels))
			return g_steal_pointer(&old->pdata[i]);
	}
	return NULL;
}

static uint64_t list_identity(const struct path_state *path, const struct segment_list *list)
{
	uint64_t identity = object_identity(&path->path->object);

	identity = identity_with(identity, &list->color, sizeof(list->color));
	array_for_each(struct addr, segment, list->segments)
		identity = identity_with(identity, segment->bytes, sizeof(segment->bytes));
	return identity_with(identity, list->labels->data, list->labels->len * sizeof(label_t));
}

static struct list_state *list_new(struct path_state *path, const struct segment_list *list)
{
	static uint64_t serial;
	struct list_state *state = g_new0(struct list_state, 1);

	if (monitor_has(&path->path->monitor, PROBE_SBFD))
		state->down = g_strdup(NO_ANSWER_YET);
	state->serial = ++serial;
	state->path = path;
	state->list = *list;
	g_array_ref(list->segments);
	g_array_ref(list->labels);
	state->counter = counter_new(list_identity(path, list));
	return state;
}

static void set_monitor(struct list_state *list, const struct monitor *monitor)
{
	if (monitor->protocols)
		g_hash_table_add(lists_monitored(), list);
	else
		g_hash_table_remove(lists_monitored(), list);
	if (list->down && !monitor_has(monitor, PROBE_SBFD))
		list_set_down(list, NULL);
}

static void set_lists(struct path_state *path, const GArray *lists)
{
	g_autoptr(GPtrArray) old = path->lists;

	path->lists = g_ptr_array_new_with_free_func(list_free);
	array_for_each(struct segment_list, list, lists) {
		struct list_state *state = take_same(old, list) ?: list_new(path, list);

		state->list.weight = list->weight;
		set_monitor(state, &path->path->monitor);
		g_ptr_array_add(path->lists, state);
	}
}

static void leave_policy(struct path_state *path)
{
	if (!path->policy)
		return;
	g_ptr_array_remove(path->policy->paths, path);
	installer_again(&path->policy->policy->object);
	path->policy = NULL;
}

static void install(struct object *object)
{
	const struct path *path = (const struct path *)object;
	struct path_state *state = object->installed ?: g_new0(struct path_state, 1);
	const struct object *policy =
		model_find_named(installed_model(), KIND_POLICY, path->policy);

	object->installed = state;
	leave_policy(state);
	state->path = path;
	state->policy = policy->installed;
	set_lists(state, dynamic_lists(&state->dynamic, path, (const struct policy *)policy));
	g_ptr_array_add(state->policy->paths, state);
	installer_again(policy);
}

static void uninstall(struct object *object)
{
	struct path_state *state = object->installed;

	leave_policy(state);
	g_ptr_array_unref(state->lists);
	dynamic_clear(&state->dynamic);
	g_free(state);
}

/* Says why a path is invalid, or returns NULL. A path of one list gives that list's reason. */
static char *invalid(const struct path_state *state)
{
	char *first = NULL;

	for (unsigned int i = 0; i < state->lists->len; i++) {
		g_free(first);
		first = list_invalid(state->lists->pdata[i]);
		if (!first)
			return NULL;
	}
	if (state->lists->len == 1)
		return first;
	g_free(first);
	return g_strdup(state->dynamic.why_none ?: "it has no valid list");
}

static char *inactive(const struct object *object)
{
	const struct path_state *state = object->installed;
	const struct path_state *active = state->policy ? policy_active_path(state->policy) : NULL;

	if (active == state)
		return NULL;
	return invalid(state) ?:
				g_strdup_printf("valid, but the path of preference %u is preferred",
					active ? active->path->preference : 0);
}

const struct installer path_installer = {
	.install = install,
	.uninstall = uninstall,
	.inactive = inactive,
	.stands_by = true,
};

GArray *report_lists(const struct path *path)
{
	const struct path_state *state = path->object.installed;
	GArray *reports = g_array_new(false, false, sizeof(struct list_report));

	for (unsigned int i = 0; i < state->lists->len; i++) {
		const struct list_state *list = state->lists->pdata[i];
		struct list_report report = { &list->list, list_invalid(list),
					      counter_read(list->counter), list->serial };

		g_array_append_val(reports, report);
	}
	return reports;
}

GPtrArray *report_paths(const struct policy *policy)
{
	const struct policy_state *state = policy->object.installed;
	GPtrArray *paths = g_ptr_array_new();

	for (unsigned int i = 0; i < state->paths->len; i++)
		g_ptr_array_add(paths, (void *)((struct path_state *)state->paths->pdata[i])->path);
	return paths;
}
