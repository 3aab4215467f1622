// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/feed.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/log.h"
#include "command/protocol.h"
#include "feed/driver.h"

enum {
	TEND_SECONDS = 2
};

static const struct feed_driver *const drivers[FEED_TYPE_COUNT] = {
#define X(id, name, ...) [FEED_##id] = &name##_driver,
	FEED_TYPES(X)
#undef X
};

static const struct derived_feed *const derived[] = {
#define X(name) &name##_feed,
	DERIVED_FEEDS(X)
#undef X
};

static struct {
	struct event_base *loop;
	struct model *model;
	GHashTable *running; /* by the feed's name */
	char *cache_path;
	struct event *tend;
} feeds;

static void commit_all(void)
{
	bool vacated = false;

	hash_for_each(struct running_feed, feed, feeds.running) {
		event_del(feed->commit_due);
		vacated |= rib_commit(feed->rib);
	}
	/* An object that one feed has withdrawn may have stood in another feed's way. */
	hash_for_each(struct running_feed, feed, feeds.running) {
		if (vacated && g_hash_table_size(feeds.running) > 1)
			rib_reconsider(feed->rib);
		rib_commit(feed->rib);
	}
	for (size_t i = 0; i < G_N_ELEMENTS(derived); i++)
		derived[i]->follow();
}

static void on_commit_due(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
			  void *feed G_GNUC_UNUSED)
{
	commit_all();
}

void feeds_catch_up(void)
{
	bool due = false;

	if (!feeds.running)
		return;
	hash_for_each(struct running_feed, feed, feeds.running)
		due = due || evtimer_pending(feed->commit_due, NULL);
	if (due)
		commit_all();
}

void feed_commit_soon(struct running_feed *feed)
{
	event_active(feed->commit_due, EV_TIMEOUT, 0);
}

void feed_commit_now(struct running_feed *feed)
{
	feed_commit_soon(feed);
	feeds_catch_up();
}

void feed_caught_up(struct running_feed *feed)
{
	event_del(feed->hold_timer);
	rib_sweep(feed->rib);
	feed_commit_soon(feed);
}

/*
 * Each entry is held from the moment that it went stale, so a source that keeps failing neither
 * extends that time nor cuts it short.
 */
static void on_hold_over(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED, void *data)
{
	struct running_feed *feed = data;
	int64_t until = g_get_monotonic_time() - (int64_t)feed->hold * G_USEC_PER_SEC;
	int64_t next = rib_expire(feed->rib, until), left = next - until;

	if (next)
		evtimer_add(feed->hold_timer,
			    (&(struct timeval){ left / G_USEC_PER_SEC, left % G_USEC_PER_SEC }));
	feed_commit_soon(feed);
}

void feed_hold(struct running_feed *feed)
{
	rib_mark(feed->rib);
	evtimer_add(feed->hold_timer, &(struct timeval){});
}

static struct running_feed *running_new(const struct feed *configured)
{
	struct running_feed *feed = g_new0(struct running_feed, 1);

	feed->loop = feeds.loop;
	feed->model = feeds.model;
	feed->hold = configured->hold;
	feed->rib = rib_new(feeds.model, configured->object.name);
	feed->hold_timer = evtimer_new(feeds.loop, on_hold_over, feed);
	feed->commit_due = evtimer_new(feeds.loop, on_commit_due, feed);
	g_hash_table_insert(feeds.running, g_strdup(configured->object.name), feed);
	return feed;
}

static void stop_driver(struct running_feed *feed)
{
	if (feed->driver)
		feed->driver->stop(feed);
	feed->driver = NULL;
}

static void running_free(void *data)
{
	struct running_feed *feed = data;

	stop_driver(feed);
	event_free(feed->hold_timer);
	event_free(feed->commit_due);
	rib_free(feed->rib);
	g_free(feed->settings);
	g_free(feed->failure);
	g_free(feed);
}

static void start_driver(struct running_feed *feed)
{
	const struct feed_driver *driver = drivers[feed->feed->type];
	g_autofree char *before = g_steal_pointer(&feed->failure);
	g_autoptr(GError) error = NULL;

	if (driver->start(feed, &error)) {
		feed->driver = driver;
		return;
	}
	feed->failure = g_strdup(error->message);
	if (g_strcmp0(before, feed->failure) != 0)
		log_warning("feed %s: %s", feed->feed->object.name, feed->failure);
}

static void follow(const struct feed *configured)
{
	struct running_feed *feed = g_hash_table_lookup(feeds.running, configured->object.name) ?:
					    running_new(configured);
	g_autofree char *before = feed->settings;

	feed->feed = configured;
	feed->hold = configured->hold;
	feed->settings = g_strconcat(configured->object.line, configured->object.secret, NULL);
	if (g_strcmp0(before, feed->settings) != 0) {
		stop_driver(feed);
		feed_hold(feed);
		start_driver(feed);
	} else if (feed->driver && feed->driver->reconfigured) {
		feed->driver->reconfigured(feed);
	}
	rib_reconsider(feed->rib);
}

static gboolean retire_if_deleted(void *name, void *value, void *unused G_GNUC_UNUSED)
{
	struct running_feed *feed = value;

	if (model_find(feeds.model, KIND_FEED, name))
		return false;
	stop_driver(feed);
	rib_mark(feed->rib);
	rib_sweep(feed->rib);
	rib_commit(feed->rib);
	return true;
}

/* A cache, not state: without it, a restart only forwards less until the feeds have caught up. */
static void save_cache(bool forced)
{
	g_autoptr(json_t) cache = json_object();
	g_autoptr(GError) error = NULL;
	g_autofree char *text = NULL;
	bool changed = forced;

	hash_for_each(struct running_feed, feed, feeds.running)
		changed |= rib_take_changed(feed->rib);
	if (!changed)
		return;
	hash_for_each(struct running_feed, feed, feeds.running)
		json_object_set_new(cache, feed->feed->object.name, rib_save(feed->rib));
	text = json_dumps(cache, JSON_COMPACT);
	if (!g_file_set_contents_full(feeds.cache_path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT,
				      0600, &error))
		log_warning("cannot save what the feeds have: %s", error->message);
}

void feeds_follow(void)
{
	bool retired;

	if (!feeds.running)
		return;
	retired = g_hash_table_foreach_remove(feeds.running, retire_if_deleted, NULL);
	hash_for_each(struct feed, configured, model_objects(feeds.model, KIND_FEED))
		follow(configured);
	commit_all();
	if (retired)
		save_cache(true);
}

static void tend(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		 void *arg G_GNUC_UNUSED)
{
	hash_for_each(struct running_feed, feed, feeds.running)
		if (!feed->driver)
			start_driver(feed);
	save_cache(false);
}

void feeds_restore(struct event_base *loop, struct model *model, const char *state_path)
{
	g_autoptr(json_t) cache = NULL;

	feeds.loop = loop;
	feeds.model = model;
	feeds.running = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, running_free);
	feeds.cache_path = g_strconcat(state_path, ".fed", NULL);
	feeds.tend = event_new(loop, -1, EV_PERSIST, tend, NULL);
	event_add(feeds.tend, &(struct timeval){ .tv_sec = TEND_SECONDS });

	for (size_t i = 0; i < G_N_ELEMENTS(derived); i++)
		derived[i]->start(loop, model);
	cache = json_load_file(feeds.cache_path, 0, NULL);
	hash_for_each(struct feed, configured, model_objects(model, KIND_FEED)) {
		struct running_feed *feed = running_new(configured);

		feed->feed = configured;
		rib_restore(feed->rib, json_object_get(cache, configured->object.name));
	}
	commit_all();
}

void feeds_stop(void)
{
	if (!feeds.running)
		return;
	save_cache(false);
	for (size_t i = 0; i < G_N_ELEMENTS(derived); i++)
		derived[i]->stop();
	g_clear_pointer(&feeds.running, g_hash_table_unref);
	g_clear_pointer(&feeds.tend, event_free);
	g_clear_pointer(&feeds.cache_path, g_free);
}

char *feed_describe(const struct feed *configured, json_t *fields)
{
	const struct running_feed *feed =
		g_hash_table_lookup(feeds.running, configured->object.name);
	char *inactive =
		feed->driver ? feed->driver->describe(feed, fields) : g_strdup(feed->failure);

	rib_describe(feed->rib, fields);
	return inactive;
}
