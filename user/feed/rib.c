// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/rib.h"

#include "base/collections.h"
#include "base/log.h"
#include "base/words.h"
#include "command/build.h"
#include "command/command.h"
#include "command/protocol.h"
#include "dataplane/dataplane.h"
#include "model/changes.h"
#include "model/kind.h"

enum {
	MAX_LISTED = 1000
};

/* Something that is left out whatever the model holds. */
struct refusal {
	char *what, *why;
};

/* It has either an object or a refusal. */
struct entry {
	struct object *object;
	struct entry *earlier; /* another for the same place, which this one hides; or NULL */
	struct refusal *refusal;
	int64_t stale_since; /* on the monotonic clock; 0 while it is fresh */
	char key[];
};

struct rib {
	struct model *model;
	const char *origin;
	GHashTable *by_key;
	GHashTable *by_place;  /* a set of entries: the latest for each place */
	GHashTable *unsettled; /* a set of shared objects, each of which stands for its place */
	bool changed;
};

/* Several feeds may want one place, so each has to see the others' RIBs. */
static GSList *all_ribs;

static unsigned int place_hash(const void *key)
{
	const struct object *object = key;

	return hash_bytes(object->name, strlen(object->name)) + object->kind;
}

static gboolean place_equal(const void *first, const void *second)
{
	const struct object *a = first, *b = second;

	return a->kind == b->kind && g_str_equal(a->name, b->name);
}

static unsigned int entry_place_hash(const void *entry)
{
	return place_hash(((const struct entry *)entry)->object);
}

static gboolean entry_place_equal(const void *a, const void *b)
{
	return place_equal(((const struct entry *)a)->object, ((const struct entry *)b)->object);
}

static void entry_free(void *data)
{
	struct entry *entry = data;

	object_free(entry->object);
	if (entry->refusal) {
		g_free(entry->refusal->what);
		g_free(entry->refusal->why);
		g_free(entry->refusal);
	}
	g_free(entry);
}

struct rib *rib_new(struct model *model, const char *origin)
{
	struct rib *rib = g_new0(struct rib, 1);

	rib->model = model;
	rib->origin = g_intern_string(origin);
	rib->by_key = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, entry_free);
	rib->by_place = g_hash_table_new(entry_place_hash, entry_place_equal);
	rib->unsettled =
		g_hash_table_new_full(place_hash, place_equal, (GDestroyNotify)object_free, NULL);
	all_ribs = g_slist_prepend(all_ribs, rib);
	return rib;
}

void rib_free(struct rib *rib)
{
	all_ribs = g_slist_remove(all_ribs, rib);
	g_hash_table_unref(rib->unsettled);
	g_hash_table_unref(rib->by_place);
	g_hash_table_unref(rib->by_key);
	g_free(rib);
}

/* The entry that counts for the place of an object, or NULL. */
static struct entry *entry_for(const struct rib *rib, struct object *place)
{
	return g_hash_table_lookup(rib->by_place, &(struct entry){ .object = place });
}

static struct object *occupant(const struct rib *rib, const struct object *place)
{
	return model_find(rib->model, place->kind, place->name);
}

static bool is_ours(const struct rib *rib, const struct object *object)
{
	return object && object->origin == rib->origin;
}

static void unsettle(struct rib *rib, struct object *place)
{
	g_hash_table_add(rib->unsettled, object_share(place));
}

static void take_place(struct rib *rib, struct entry *entry, struct object *object)
{
	entry->object = object;
	entry->earlier = entry_for(rib, object);
	g_hash_table_add(rib->by_place, entry);
	unsettle(rib, object);
}

static void leave_place(struct rib *rib, struct entry *entry)
{
	struct entry *later;

	if (!entry->object)
		return;
	unsettle(rib, entry->object);
	later = entry_for(rib, entry->object);
	if (later != entry) {
		while (later->earlier != entry)
			later = later->earlier;
		later->earlier = entry->earlier;
	} else if (entry->earlier) {
		g_hash_table_add(rib->by_place, entry->earlier);
	} else {
		g_hash_table_remove(rib->by_place, entry);
	}
}

bool rib_withdraw(struct rib *rib, const char *key)
{
	struct entry *entry = g_hash_table_lookup(rib->by_key, key);

	if (!entry)
		return false;
	leave_place(rib, entry);
	return g_hash_table_remove(rib->by_key, key);
}

static struct entry *replace_entry(struct rib *rib, const char *key)
{
	size_t size = strlen(key) + 1;
	struct entry *entry = g_malloc0(sizeof(*entry) + size);

	memcpy(entry->key, key, size);
	rib_withdraw(rib, key);
	g_hash_table_insert(rib->by_key, entry->key, entry);
	return entry;
}

void rib_leave_out(struct rib *rib, const char *key, const char *what, const char *why)
{
	struct refusal refusal = { g_strdup(what), g_strdup(why) };

	replace_entry(rib, key)->refusal = g_memdup2(&refusal, sizeof(refusal));
}

/* Makes the entry of a key fresh if it has this very object, and returns whether it does. */
static bool refresh(struct rib *rib, const char *key, const struct object *object)
{
	struct entry *entry = g_hash_table_lookup(rib->by_key, key);
	g_autofree char *line = entry && entry->object ? object_line(object) : NULL;

	if (!line || !g_str_equal(line, entry->object->line))
		return false;
	/* Once it is fresh, it may take the place from another feed's stale entry. */
	if (entry->stale_since)
		unsettle(rib, entry->object);
	entry->stale_since = 0;
	return true;
}

static void put_valid(struct rib *rib, const char *key, struct object *object)
{
	object->origin = rib->origin;
	take_place(rib, replace_entry(rib, key), object_share(object));
}

/* Feeds put all of their objects again after many events, so a repeat is not even checked. */
void rib_put(struct rib *rib, const char *key, struct object *object)
{
	g_autoptr(object_t) taken = object;
	g_autoptr(GError) error = NULL;

	if (refresh(rib, key, taken))
		return;
	if (object_finish(taken, &error))
		put_valid(rib, key, taken);
	else
		rib_leave_out(rib, key, taken->line, error->message);
}

void rib_mark(struct rib *rib)
{
	int64_t now = g_get_monotonic_time();

	hash_for_each(struct entry, entry, rib->by_key)
		entry->stale_since = entry->stale_since ?: now;
}

/* Returns when the oldest of the stale entries that remain went stale, or 0. */
static int64_t sweep(struct rib *rib, int64_t until,
		     bool (*chosen)(const char *key, const void *context), const void *context)
{
	GHashTableIter entries;
	struct entry *entry;
	int64_t oldest = 0;

	g_hash_table_iter_init(&entries, rib->by_key);
	while (g_hash_table_iter_next(&entries, NULL, (void **)&entry)) {
		if (!entry->stale_since)
			continue;
		if (entry->stale_since <= until && (!chosen || chosen(entry->key, context))) {
			leave_place(rib, entry);
			g_hash_table_iter_remove(&entries);
		} else if (!oldest || entry->stale_since < oldest) {
			oldest = entry->stale_since;
		}
	}
	return oldest;
}

int64_t rib_expire(struct rib *rib, int64_t until)
{
	return sweep(rib, until, NULL, NULL);
}

void rib_sweep(struct rib *rib)
{
	sweep(rib, INT64_MAX, NULL, NULL);
}

void rib_sweep_some(struct rib *rib, bool (*chosen)(const char *key, const void *context),
		    const void *context)
{
	sweep(rib, INT64_MAX, chosen, context);
}

/* Whether an object of the model is another feed's, whose entry for it is stale. */
static bool is_only_held(struct object *old)
{
	for (const GSList *other = all_ribs; other; other = other->next) {
		const struct entry *entry =
			is_ours(other->data, old) ? entry_for(other->data, old) : NULL;

		if (entry)
			return entry->stale_since;
	}
	return false;
}

/* Another feed takes over in the same change, so that traffic does not notice. */
static struct entry *successor(struct object *place)
{
	struct entry *entry = NULL;

	for (const GSList *other = all_ribs; other && !entry; other = other->next)
		entry = entry_for(other->data, place);
	return entry;
}

static void settle(struct rib *rib, struct object *place, GArray *changes)
{
	struct entry *entry = entry_for(rib, place);
	struct object *old = occupant(rib, place);

	if (old && !is_ours(rib, old) && !(entry && !entry->stale_since && is_only_held(old)))
		return;
	/* What was withdrawn and put again changes nothing, and needs no second copy. */
	if (entry && is_ours(rib, old) && g_str_equal(old->line, entry->object->line)) {
		object_free(entry->object);
		entry->object = object_share(old);
		return;
	}
	entry = entry ?: successor(place);
	if (old || entry)
		changes_add(changes, old, entry ? object_share(entry->object) : NULL);
}

bool rib_commit(struct rib *rib)
{
	g_autoptr(GArray) changes = changes_new();
	g_autoptr(GError) error = NULL;
	bool vacated = false;

	hash_for_each(struct object, place, rib->unsettled)
		settle(rib, place, changes);
	g_hash_table_remove_all(rib->unsettled);
	/* Past a limit the other changes still go ahead, as nothing would remember a withdrawal. */
	if (!dataplane_make_room(changes, &error)) {
		log_warning("feed %s: %s", rib->origin, error->message);
		g_clear_error(&error);
	}
	if (!changes->len)
		return false;
	rib->changed = true;
	array_for_each(struct change, change, changes)
		vacated = vacated || change->old;
	if (changes_apply(changes, rib->model, &error)) {
		if (!dataplane_check_fed(changes, &error))
			changes_revert(changes, rib->model);
		else
			dataplane_commit(changes, &error);
	}
	if (error)
		log_warning("feed %s: %s", rib->origin, error->message);
	return vacated;
}

void rib_reconsider(struct rib *rib)
{
	hash_for_each(struct entry, entry, rib->by_place)
		if (!occupant(rib, entry->object))
			unsettle(rib, entry->object);
}

static bool is_installed(const struct rib *rib, const struct entry *entry)
{
	return entry->object && entry_for(rib, entry->object) == entry &&
	       is_ours(rib, occupant(rib, entry->object));
}

/* Two keys, or two feeds, may have the very same object, and then neither is left out. */
static bool is_in_effect(const struct rib *rib, const struct entry *entry)
{
	const struct object *object = entry->object ? occupant(rib, entry->object) : NULL;

	if (!object || !object->origin)
		return false;
	if (is_ours(rib, object))
		object = entry_for(rib, entry->object)->object;
	return g_str_equal(object->line, entry->object->line);
}

static char *why_left_out(const struct rib *rib, const struct object *object,
			  struct validation *validation)
{
	const struct object *rival = occupant(rib, object);
	g_autoptr(GError) error = NULL;

	if (rival)
		return g_strdup_printf("it conflicts with '%s' (%s)", rival->line,
				       rival->origin ?: "configured");
	validation_fits(validation, object, &error);
	return g_strdup(error ? error->message : "the node has no room for it");
}

static json_t *describe_left_out(const struct rib *rib, const struct entry *entry,
				 struct validation *validation)
{
	const struct object *object = entry->object;
	g_autofree char *why =
		object ? why_left_out(rib, object, validation) : g_strdup(entry->refusal->why);

	return json_pack("{so so}", "object",
			 protocol_text(object ? object->line : entry->refusal->what), "reason",
			 protocol_text(why));
}

void rib_describe(const struct rib *rib, json_t *fields)
{
	g_auto(validation_t) validation = { .model = rib->model, .sees_fed = true };
	json_int_t installed = 0, stale = 0, left_out = 0;
	json_t *list = json_array();

	hash_for_each(struct entry, entry, rib->by_key) {
		stale += entry->stale_since != 0;
		installed += is_installed(rib, entry);
		if (!is_in_effect(rib, entry) && ++left_out <= MAX_LISTED)
			json_array_append_new(list, describe_left_out(rib, entry, &validation));
	}
	json_object_update_new(fields,
			       json_pack("{sI sI sI so}", "installed", installed, "stale", stale,
					 "not_installed", left_out, "left_out", list));
}

json_t *rib_save(const struct rib *rib)
{
	json_t *saved = json_object();

	hash_for_each(struct entry, entry, rib->by_key)
		if (entry->object)
			json_object_set_new(saved, entry->key, json_string(entry->object->line));
	return saved;
}

static void restore_line(struct rib *rib, const char *key, const char *line)
{
	g_autoptr(GError) error = NULL;
	g_auto(GStrv) words = words_split(line, strlen(line), &error);
	g_auto(command_t) command = { 0 };

	if (words && words[0] && command_parse(words, &command, &error) && command.object &&
	    command.object->line)
		put_valid(rib, key, command.object);
	else
		rib_leave_out(rib, key, line, error ? error->message : "it is not an object");
}

void rib_restore(struct rib *rib, json_t *saved)
{
	const char *key;
	json_t *line;

	json_object_foreach(saved, key, line)
		if (json_is_string(line))
			restore_line(rib, key, json_string_value(line));
	rib_mark(rib);
}

bool rib_take_changed(struct rib *rib)
{
	bool changed = rib->changed;

	rib->changed = false;
	return changed;
}
