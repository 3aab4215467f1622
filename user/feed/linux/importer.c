// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/linux/importer.h"

#include "base/collections.h"
#include "feed/linux/translate.h"
#include "kernel/tunnel_source.h"

struct importer {
	struct running_feed *feed;
	route_finder *find;
	void *table;
	route_objection *objection; /* or NULL */
	GHashTable *keys;	    /* of the SR routes */
	struct addr tunnel_source;
	struct event *poll;
};

DEFINE_HASH_KEY(route_key, struct route_key)

static GSList *importers;
static bool links_changed;

static void import(struct importer *importer, const char *name, const struct route_key *key,
		   const struct kernel_route *route)
{
	g_autoptr(GError) error = NULL;
	g_autoptr(object_t) object =
		translate(key, route, importer->feed->model, &importer->tunnel_source, &error);
	g_autofree char *objection =
		object && importer->objection ? importer->objection(key, route) : NULL;

	if (object && !objection)
		rib_put(importer->feed->rib, name, g_steal_pointer(&object));
	else
		rib_leave_out(importer->feed->rib, name, name, objection ?: error->message);
}

void importer_read(struct importer *importer, const struct route_key *key)
{
	const struct kernel_route *route = importer->find(key, importer->table);
	g_autofree char *name = route_name(key);

	if (route_is_sr(route)) {
		import(importer, name, key, route);
		g_hash_table_add(importer->keys, g_memdup2(key, sizeof(*key)));
	} else if (rib_withdraw(importer->feed->rib, name)) {
		g_hash_table_remove(importer->keys, key);
	} else {
		return;
	}
	feed_commit_soon(importer->feed);
}

static GHashTable *keys_new(void)
{
	return g_hash_table_new_full(route_key_hash, route_key_equal, g_free, NULL);
}

void importer_read_again(struct importer *importer)
{
	g_autoptr(GHashTable) keys = importer->keys;

	importer->keys = keys_new();
	hash_for_each(struct route_key, key, keys)
		importer_read(importer, key);
}

static void on_link(int ifindex G_GNUC_UNUSED)
{
	links_changed = true;
}

static void on_settled(void)
{
	for (GSList *item = importers; item && links_changed; item = item->next)
		importer_read_again(item->data);
	links_changed = false;
}

static const struct mirror_observer observer = { .link = on_link, .settled = on_settled };

static void on_poll(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED, void *data)
{
	struct importer *importer = data;
	struct addr before = importer->tunnel_source;

	importer->tunnel_source = tunnel_source_ask();
	if (!addr_equal(&before, &importer->tunnel_source))
		importer_read_again(importer);
}

struct importer *importer_new(struct running_feed *feed, route_finder *find, void *table)
{
	struct importer *importer = g_new(struct importer, 1);

	*importer = (struct importer){
		.feed = feed,
		.find = find,
		.table = table,
		.keys = keys_new(),
		.tunnel_source = tunnel_source_ask(),
		.poll = event_new(feed->loop, -1, EV_PERSIST, on_poll, importer),
	};
	event_add(importer->poll, &(struct timeval){ .tv_sec = 1 });
	if (!importers)
		mirror_observe(&observer);
	importers = g_slist_prepend(importers, importer);
	return importer;
}

void importer_set_objection(struct importer *importer, route_objection *objection)
{
	importer->objection = objection;
}

void importer_free(struct importer *importer)
{
	importers = g_slist_remove(importers, importer);
	if (!importers)
		mirror_forget(&observer);
	event_free(importer->poll);
	g_hash_table_unref(importer->keys);
	g_free(importer);
}
