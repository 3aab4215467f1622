// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/rib.h"

#include "base/collections.h"
#include "base/log.h"
#include "base/words.h"
#include "command/command.h"
#include "command/protocol.h"
#include "dataplane/dataplane.h"
#include "model/changes.h"
#include "model/kind.h"

enum {
	MAX_LISTED = 1000
};

/* The place of one object in the model, and the offers for it: the latest is first, and counts. */
struct place {
	enum kind kind;
	char *name;
	GSList *offers;
};

struct offer {
	char *key;
	char *line;
	char *why;	     /* it is left out whatever the model holds; or NULL */
	struct place *place; /* NULL with `why` */
	int64_t stale_since; /* on the monotonic clock; 0 while it is fresh */
};

struct rib {
	struct model *model;
	const char *origin;
	GHashTable *by_key;
	GHashTable *places;
	GHashTable *unsettled; /* places */
	bool changed;
};

/* Of struct rib: several feeds may want one place. */
static GSList *everyone;

static unsigned int place_hash(const void *key)
{
	return g_str_hash(((const struct place *)key)->name) + ((const struct place *)key)->kind;
}

static gboolean place_equal(const void *first, const void *second)
{
	const struct place *a = first, *b = second;

	return a->kind == b->kind && g_str_equal(a->name, b->name);
}

static void place_free(void *data)
{
	g_slist_free(((struct place *)data)->offers);
	g_free(((struct place *)data)->name);
	g_free(data);
}

static void offer_free(void *data)
{
	struct offer *offer = data;

	g_free(offer->key);
	g_free(offer->line);
	g_free(offer->why);
	g_free(offer);
}

struct rib *rib_new(struct model *model, const char *origin)
{
	struct rib *rib = g_new0(struct rib, 1);

	rib->model = model;
	rib->origin = g_intern_string(origin);
	rib->by_key = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, offer_free);
	rib->places = g_hash_table_new_full(place_hash, place_equal, place_free, NULL);
	rib->unsettled = g_hash_table_new(NULL, NULL);
	everyone = g_slist_prepend(everyone, rib);
	return rib;
}

void rib_free(struct rib *rib)
{
	everyone = g_slist_remove(everyone, rib);
	g_hash_table_unref(rib->unsettled);
	g_hash_table_unref(rib->places);
	g_hash_table_unref(rib->by_key);
	g_free(rib);
}

static struct object *parse(const struct rib *rib, const char *line, GError **error)
{
	g_auto(GStrv) words = words_split(line, strlen(line), error);
	g_auto(command_t) command = { 0 };

	if (!words || !words[0] || !command_parse(words, &command, error) || !command.object ||
	    !command.object->line)
		return NULL;
	command.object->origin = rib->origin;
	return g_steal_pointer(&command.object);
}

bool rib_withdraw(struct rib *rib, const char *key)
{
	struct offer *offer = g_hash_table_lookup(rib->by_key, key);

	if (offer && offer->place) {
		offer->place->offers = g_slist_remove(offer->place->offers, offer);
		g_hash_table_add(rib->unsettled, offer->place);
	}
	return g_hash_table_remove(rib->by_key, key);
}

static struct offer *add(struct rib *rib, const char *key, const char *line, const char *why)
{
	struct offer *offer = g_new0(struct offer, 1);

	*offer = (struct offer){ g_strdup(key), g_strdup(line), g_strdup(why), NULL, 0 };
	rib_withdraw(rib, key);
	g_hash_table_insert(rib->by_key, offer->key, offer);
	return offer;
}

void rib_leave_out(struct rib *rib, const char *key, const char *what, const char *why)
{
	add(rib, key, what, why);
}

static void take_place(struct rib *rib, struct offer *offer, const struct object *object)
{
	struct place wanted = { object->kind, object->name, NULL };

	offer->place = g_hash_table_lookup(rib->places, &wanted);
	if (!offer->place) {
		wanted.name = g_strdup(object->name);
		offer->place = g_memdup2(&wanted, sizeof(wanted));
		g_hash_table_add(rib->places, offer->place);
	}
	offer->place->offers = g_slist_prepend(offer->place->offers, offer);
	g_hash_table_add(rib->unsettled, offer->place);
}

void rib_put(struct rib *rib, const char *key, const char *line)
{
	struct offer *same = g_hash_table_lookup(rib->by_key, key);
	g_autoptr(GError) error = NULL;
	struct object *object;

	if (same && g_str_equal(same->line, line)) {
		if (same->stale_since && same->place)
			g_hash_table_add(rib->unsettled, same->place);
		same->stale_since = 0;
		return;
	}
	object = parse(rib, line, &error);
	if (object)
		take_place(rib, add(rib, key, line, NULL), object);
	else
		add(rib, key, line, error ? error->message : "it is not an object");
	object_free(object);
}

void rib_mark(struct rib *rib)
{
	int64_t now = g_get_monotonic_time();

	hash_for_each(struct offer, offer, rib->by_key)
		offer->stale_since = offer->stale_since ?: now;
}

int64_t rib_expire(struct rib *rib, int64_t until)
{
	g_autoptr(GList) all = g_hash_table_get_values(rib->by_key);
	int64_t oldest = 0;

	for (GList *item = all; item; item = item->next) {
		const struct offer *offer = item->data;

		if (offer->stale_since && offer->stale_since <= until)
			rib_withdraw(rib, offer->key);
		else if (offer->stale_since && (!oldest || offer->stale_since < oldest))
			oldest = offer->stale_since;
	}
	return oldest;
}

void rib_sweep(struct rib *rib)
{
	rib_expire(rib, INT64_MAX);
}

void rib_sweep_some(struct rib *rib, bool (*chosen)(const char *key, const void *context),
		    const void *context)
{
	g_autoptr(GList) all = g_hash_table_get_values(rib->by_key);

	for (GList *item = all; item; item = item->next) {
		const struct offer *offer = item->data;

		if (offer->stale_since && chosen(offer->key, context))
			rib_withdraw(rib, offer->key);
	}
}

static struct object *occupant(const struct rib *rib, const struct place *place)
{
	return model_find(rib->model, place->kind, place->name);
}

static bool is_ours(const struct rib *rib, const struct object *object)
{
	return object && object->origin == rib->origin;
}

static const struct offer *offer_for(const struct rib *rib, const struct place *place)
{
	const struct place *same = g_hash_table_lookup(rib->places, place);

	return same && same->offers ? same->offers->data : NULL;
}

/* Another feed's object gives way if it is only held. */
static bool gives_way(const struct object *old, const struct place *place)
{
	for (const GSList *other = everyone; other; other = other->next)
		if (is_ours(other->data, old) && offer_for(other->data, place))
			return offer_for(other->data, place)->stale_since;
	return false;
}

/* Another feed takes over in the same change, so that traffic does not notice. */
static struct object *successor(const struct rib *rib, const struct place *place)
{
	for (const GSList *other = everyone; other && !place->offers; other = other->next)
		if (offer_for(other->data, place))
			return parse(other->data, offer_for(other->data, place)->line, NULL);
	return place->offers ? parse(rib, offer_for(rib, place)->line, NULL) : NULL;
}

static void settle(struct rib *rib, struct place *place, GArray *changes)
{
	const struct offer *offer = offer_for(rib, place);
	struct object *old = occupant(rib, place);

	if (!old || is_ours(rib, old) || (offer && !offer->stale_since && gives_way(old, place))) {
		struct object *new = successor(rib, place);

		if (old || new)
			changes_add(changes, old, new);
	}
	if (!place->offers)
		g_hash_table_remove(rib->places, place);
}

bool rib_commit(struct rib *rib)
{
	g_autoptr(GArray) changes = changes_new();
	g_autoptr(GError) error = NULL;
	bool vacated = false;

	hash_for_each(struct place, place, rib->unsettled)
		settle(rib, place, changes);
	g_hash_table_remove_all(rib->unsettled);
	/* What is withdrawn must go all the same: nothing would remember it. */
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
		if (!dataplane_check(changes, &error))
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
	hash_for_each(struct place, place, rib->places)
		if (!occupant(rib, place))
			g_hash_table_add(rib->unsettled, place);
}

static bool is_installed(const struct rib *rib, const struct offer *offer)
{
	return offer->place && offer->place->offers->data == offer &&
	       is_ours(rib, occupant(rib, offer->place));
}

static char *why_left_out(const struct rib *rib, const struct offer *offer,
			  struct validation *validation)
{
	const struct object *rival = offer->place ? occupant(rib, offer->place) : NULL;
	g_autoptr(GError) error = NULL;
	struct object *object;

	if (offer->why)
		return g_strdup(offer->why);
	if (rival)
		return g_strdup_printf("it conflicts with '%s' (%s)", rival->line,
				       rival->origin ?: "configured");
	object = parse(rib, offer->line, &error);
	if (object)
		validation_fits(validation, object, &error);
	object_free(object);
	return g_strdup(error ? error->message : "the node has no room for it");
}

/* Two keys, or two feeds, may offer the very same object. */
static bool is_duplicate(const struct rib *rib, const struct offer *offer)
{
	const struct offer *first = offer->place ? offer->place->offers->data : NULL;
	const struct object *object = first ? occupant(rib, offer->place) : NULL;

	if (!object || !object->origin)
		return false;
	return g_str_equal(is_ours(rib, object) ? first->line : object->line, offer->line);
}

void rib_describe(const struct rib *rib, json_t *fields)
{
	g_auto(validation_t) validation = { .model = rib->model, .sees_fed = true };
	json_int_t installed = 0, stale = 0, left_out = 0;
	json_t *list = json_array();

	hash_for_each(struct offer, offer, rib->by_key) {
		g_autofree char *why = NULL;

		stale += offer->stale_since != 0;
		installed += is_installed(rib, offer);
		if (is_duplicate(rib, offer) || ++left_out > MAX_LISTED)
			continue;
		why = why_left_out(rib, offer, &validation);
		json_array_append_new(list,
				      json_pack("{so so}", "object", protocol_text(offer->line),
						"reason", protocol_text(why)));
	}
	json_object_update_new(fields,
			       json_pack("{sI sI sI so}", "installed", installed, "stale", stale,
					 "not_installed", left_out, "left_out", list));
}

json_t *rib_save(const struct rib *rib)
{
	json_t *saved = json_object();

	hash_for_each(struct offer, offer, rib->by_key)
		if (offer->place)
			json_object_set_new(saved, offer->key, json_string(offer->line));
	return saved;
}

void rib_restore(struct rib *rib, json_t *saved)
{
	const char *key;
	json_t *line;

	json_object_foreach(saved, key, line)
		if (json_is_string(line))
			rib_put(rib, key, json_string_value(line));
	rib_mark(rib);
}

bool rib_take_changed(struct rib *rib)
{
	bool changed = rib->changed;

	rib->changed = false;
	return changed;
}
