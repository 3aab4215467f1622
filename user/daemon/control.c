// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/control.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "command/file.h"
#include "daemon/heap.h"
#include "daemon/request.h"
#include "daemon/stream.h"

enum {
	MAX_CLIENTS = 256,
	MAX_BACKLOG_BYTES = 8 << 20,
	LARGE_EXCHANGE_BYTES = 1 << 20,
	HEAP_PER_REQUEST_BYTE = 40, /* more than a file's objects take */
	/* Of all unfinished requests together: room for the largest file, in base64. */
	MAX_PENDING_BYTES = MAX_FILE_BYTES / 2 * 3,
};

struct stream {
	struct client *client; /* NULL unless a request is being answered with a stream */
	void (*closed)(void *context);
	void *context;
};

struct client {
	GList link;
	struct stream stream;
	struct bufferevent *socket;
	GString *line; /* as much of a request as has come */
	bool leaving;  /* it is disconnected once its reply has been sent */
};

static struct {
	const char *path;
	struct evconnlistener *listener;
	GQueue clients; /* the one that has been silent for longest is first */
	size_t pending_bytes;
} control;

static void forget_line(struct client *client)
{
	control.pending_bytes -= client->line->len;
	g_string_free(client->line, TRUE);
	client->line = g_string_new(NULL);
}

static void client_free(struct client *client)
{
	if (client->stream.client)
		client->stream.closed(client->stream.context);
	g_queue_unlink(&control.clients, &client->link);
	control.pending_bytes -= client->line->len;
	g_string_free(client->line, TRUE);
	bufferevent_free(client->socket);
	g_free(client);
}

/*
 * Nothing more is read until the reply is sent, so a client that does not read builds no backlog.
 */
static void reply(struct client *client, json_t *message)
{
	g_autoptr(GString) text = g_string_new(NULL);

	protocol_print(message, text);
	json_decref(message);
	/* The JSON tree took many times as much memory as the text. */
	if (client->line->len + text->len > LARGE_EXCHANGE_BYTES)
		heap_trim();
	forget_line(client);
	bufferevent_disable(client->socket, EV_READ);
	bufferevent_write(client->socket, text->str, text->len);
}

struct stream *stream_open(struct request *request, void (*closed)(void *context), void *context)
{
	request->client->stream = (struct stream){ request->client, closed, context };
	return &request->client->stream;
}

struct event_base *stream_loop(const struct request *request)
{
	return bufferevent_get_base(request->client->socket);
}

bool stream_send(struct stream *stream, json_t *event)
{
	g_autoptr(json_t) message = json_pack("{so}", "event", event);
	struct bufferevent *socket = stream->client->socket;
	g_autoptr(GString) text = g_string_new(NULL);

	if (evbuffer_get_length(bufferevent_get_output(socket)) > MAX_BACKLOG_BYTES)
		return false;
	protocol_print(message, text);
	return bufferevent_write(socket, text->str, text->len) == 0;
}

void stream_end(struct stream *stream, json_t *result)
{
	reply(g_steal_pointer(&stream->client),
	      json_pack("{so s[]}", "result", result, "warnings"));
}

/*
 * Writes to the socket directly, since the event loop is not running. A client that has fallen
 * behind gets no progress.
 */
void stream_progress(const char *stage, size_t done, size_t total, void *client)
{
	g_autoptr(json_t) message = json_pack("{s{ss sI sI}}", "progress", "stage", stage, "done",
					      (json_int_t)done, "total", (json_int_t)total);
	struct bufferevent *socket = ((struct client *)client)->socket;
	g_autoptr(GString) text = g_string_new(NULL);
	ssize_t sent;

	if (evbuffer_get_length(bufferevent_get_output(socket)))
		return;
	protocol_print(message, text);
	sent = send(bufferevent_getfd(socket), text->str, text->len, MSG_DONTWAIT | MSG_NOSIGNAL);
	if (sent > 0)
		bufferevent_write(socket, text->str + sent, text->len - sent);
}

/* A stream goes on reading, so that it ends as soon as its client does. */
static void answer(struct client *client)
{
	json_t *message;

	if (client->line->len > LARGE_EXCHANGE_BYTES)
		heap_expect(client->line->len * HEAP_PER_REQUEST_BYTE);
	message = request_answer(client, client->line->str, client->line->len);
	heap_relax();
	if (!client->stream.client) {
		reply(client, message);
		return;
	}
	json_decref(message);
	forget_line(client);
}

static void turn_away(struct client *client)
{
	g_autoptr(GError) error = NULL;

	error_set(&error, ERROR_REFUSED, "the request is too large: the limit is %d MiB",
		  MAX_PENDING_BYTES >> 20);
	client->leaving = true;
	reply(client, protocol_failure(error));
}

/* Moves input to the line as it comes, so that no byte is searched twice. */
static void on_readable(struct bufferevent *socket, void *context)
{
	struct client *client = context;
	struct evbuffer *input = bufferevent_get_input(socket);
	ssize_t newline = evbuffer_search_eol(input, NULL, NULL, EVBUFFER_EOL_LF).pos;
	size_t size = newline < 0 ? evbuffer_get_length(input) : (size_t)newline + 1;
	size_t used = client->line->len;

	g_queue_unlink(&control.clients, &client->link);
	g_queue_push_tail_link(&control.clients, &client->link);
	if (client->stream.client) {
		evbuffer_drain(input, evbuffer_get_length(input));
		return;
	}
	g_string_set_size(client->line, used + size);
	evbuffer_remove(input, client->line->str + used, size);
	control.pending_bytes += size;

	if (newline >= 0)
		answer(client);
	else if (size && control.pending_bytes > MAX_PENDING_BYTES)
		turn_away(client);
}

static void on_flushed(struct bufferevent *socket, void *context)
{
	struct client *client = context;

	if (client->leaving) {
		client_free(client);
		return;
	}
	bufferevent_enable(socket, EV_READ);
	on_readable(socket, client);
}

static void on_closed(G_GNUC_UNUSED struct bufferevent *socket, G_GNUC_UNUSED short what,
		      void *client)
{
	client_free(client);
}

static void on_accept(struct evconnlistener *listener, int fd, G_GNUC_UNUSED struct sockaddr *peer,
		      G_GNUC_UNUSED int peer_size, G_GNUC_UNUSED void *context)
{
	struct bufferevent *socket = bufferevent_socket_new(evconnlistener_get_base(listener), fd,
							    BEV_OPT_CLOSE_ON_FREE);
	struct client *client;

	if (!socket) {
		close(fd);
		return;
	}
	if (control.clients.length == MAX_CLIENTS)
		client_free(g_queue_peek_head(&control.clients));

	client = g_new(struct client, 1);
	*client = (struct client){ .link.data = client,
				   .socket = socket,
				   .line = g_string_new(NULL) };
	g_queue_push_tail_link(&control.clients, &client->link);
	bufferevent_setcb(socket, on_readable, on_flushed, on_closed, client);
	bufferevent_enable(socket, EV_READ);
}

bool control_start(struct event_base *loop, const char *path, GError **error)
{
	struct sockaddr_un address;
	struct stat status;
	mode_t mask;

	if (!protocol_address(path, &address, error))
		return false;
	if (lstat(path, &status) == 0 && !S_ISSOCK(status.st_mode))
		return refuse(error, "cannot listen at %s: it exists and is not a socket", path);
	unlink(path);

	mask = umask(0117); /* mode 0660 from the first moment */
	control.listener = evconnlistener_new_bind(
		loop, on_accept, NULL, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, SOMAXCONN,
		(struct sockaddr *)&address, sizeof(address));
	umask(mask);
	if (!control.listener)
		return refuse(error, "cannot listen at %s: %s", path, g_strerror(errno));
	control.path = path;
	return true;
}

void control_stop(void)
{
	while (control.clients.length)
		client_free(g_queue_peek_head(&control.clients));
	g_clear_pointer(&control.listener, evconnlistener_free);
	unlink(control.path);
}
