// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "metrics/clients.h"

#include <event2/bufferevent.h>
#include <event2/event.h>
#include <glib.h>
#include <stdbool.h>

/* evhttp does not say when a connection ends, so this holds a reference to each and polls it. */
struct client {
	struct bufferevent *stream;
	int64_t deadline;
};

static GQueue clients; /* oldest first */
static struct event *patrol;

static bool is_served(const struct client *client)
{
	bufferevent_event_cb on_event;

	bufferevent_getcb(client->stream, NULL, NULL, &on_event, NULL);
	return on_event;
}

static void dismiss(struct client *client)
{
	if (is_served(client))
		bufferevent_trigger_event(client->stream, BEV_EVENT_ERROR, 0);
	bufferevent_decref(client->stream);
	g_queue_remove(&clients, client);
	g_free(client);
}

static void dismiss_finished(void)
{
	int64_t now = g_get_monotonic_time();

	for (GList *item = clients.head, *next; item; item = next) {
		struct client *client = item->data;

		next = item->next;
		if (!is_served(client) || now > client->deadline)
			dismiss(client);
	}
}

static void on_patrol(G_GNUC_UNUSED int fd, G_GNUC_UNUSED short what, G_GNUC_UNUSED void *context)
{
	dismiss_finished();
	if (!clients.length)
		event_del(patrol);
}

static struct bufferevent *admit(struct event_base *loop, G_GNUC_UNUSED void *context)
{
	struct client *client = g_new(struct client, 1);

	dismiss_finished();
	if (clients.length == CLIENTS_MAX)
		dismiss(g_queue_peek_head(&clients));
	if (!event_pending(patrol, EV_TIMEOUT, NULL))
		event_add(patrol, &(struct timeval){ .tv_usec = G_USEC_PER_SEC / 10 });

	client->stream = bufferevent_socket_new(loop, -1, BEV_OPT_CLOSE_ON_FREE);
	client->deadline = g_get_monotonic_time() + (int64_t)CLIENT_MAX_SECONDS * G_USEC_PER_SEC;
	/* Otherwise evhttp would go on reading without limit while it answers. */
	bufferevent_setwatermark(client->stream, EV_READ, 0, 2 * CLIENT_MAX_REQUEST_BYTES);
	bufferevent_incref(client->stream);
	g_queue_push_tail(&clients, client);
	return client->stream;
}

void clients_start(struct event_base *loop, struct evhttp *server)
{
	patrol = event_new(loop, -1, EV_PERSIST, on_patrol, NULL);
	evhttp_set_bevcb(server, admit, NULL);
	evhttp_set_max_headers_size(server, CLIENT_MAX_REQUEST_BYTES);
	evhttp_set_max_body_size(server, 0);
}

void clients_stop(void)
{
	while (clients.length)
		dismiss(g_queue_peek_head(&clients));
	g_clear_pointer(&patrol, event_free);
}
