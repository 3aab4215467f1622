// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The FPM feed: netlink messages in frames, over TCP from zebra's dplane_fpm_nl. */
#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>
#include <libmnl/libmnl.h>

#include "base/cursor.h"
#include "base/error.h"
#include "base/log.h"
#include "base/rate.h"
#include "feed/driver.h"
#include "feed/linux/zebra.h"

enum {
	FPM_PORT = 2620,
	FPM_VERSION = 1,
	FPM_NETLINK = 1,
	FPM_HEADER_LEN = 4,
};

struct fpm_header {
	uint8_t version;
	uint8_t type;
	uint16_t length; /* of the frame, with this header */
};

struct fpm {
	struct running_feed *feed;
	struct evconnlistener *listener;
	struct bufferevent *connection; /* or NULL, and then so is `zebra` */
	struct zebra *zebra;
	uint64_t messages;
	uint64_t malformed;
	struct rate complaints;
};

static void count_malformed(struct fpm *fpm, const char *what)
{
	fpm->malformed++;
	if (rate_allows(&fpm->complaints))
		log_warning("feed fpm: %s", what);
}

static void hang_up(struct fpm *fpm)
{
	g_clear_pointer(&fpm->connection, bufferevent_free);
	g_clear_pointer(&fpm->zebra, zebra_free);
}

static void lose(struct fpm *fpm)
{
	zebra_settle(fpm->zebra);
	hang_up(fpm);
	feed_hold(fpm->feed);
	if (rate_allows(&fpm->complaints))
		log_info("feed fpm: the connection has ended; what it gave is held for %u s",
			 fpm->feed->hold);
}

/* An update is a deletion and an addition in one frame. Nothing is committed between the two. */
static void read_messages(struct fpm *fpm, const void *payload, int left)
{
	const struct nlmsghdr *message = payload;

	for (; mnl_nlmsg_ok(message, left) && message->nlmsg_len <= (unsigned int)left;
	     message = mnl_nlmsg_next(message, &left)) {
		fpm->messages++;
		if (!zebra_read(fpm->zebra, message))
			count_malformed(fpm, "skipped a malformed route or next hop");
	}
	if (left > 0)
		count_malformed(fpm, "skipped a truncated netlink message");
}

static void read_frame(struct fpm *fpm, struct evbuffer *input, const struct fpm_header *header)
{
	size_t size = header->length - FPM_HEADER_LEN;
	g_autofree void *payload = g_malloc(MNL_ALIGN(size) ?: 1); /* the buffer is not aligned */

	evbuffer_drain(input, FPM_HEADER_LEN);
	evbuffer_remove(input, payload, size);
	if (header->type == FPM_NETLINK)
		read_messages(fpm, payload, (int)size);
	else
		count_malformed(fpm, "skipped a frame that is not netlink: use dplane_fpm_nl");
}

/* False until all of the next header has come. It stays in the buffer. */
static bool peek_header(struct evbuffer *input, struct fpm_header *header)
{
	uint8_t bytes[FPM_HEADER_LEN];
	ssize_t size = evbuffer_copyout(input, bytes, sizeof(bytes));
	struct cursor from = cursor_of(bytes, MAX(size, 0));

	header->version = take_number(&from, 1);
	header->type = take_number(&from, 1);
	header->length = take_number(&from, 2);
	return !from.overrun;
}

static void on_readable(struct bufferevent *connection, void *data)
{
	struct evbuffer *input = bufferevent_get_input(connection);
	struct fpm *fpm = data;
	struct fpm_header header;

	while (peek_header(input, &header)) {
		/* There is no telling where the next frame begins. Zebra will call again. */
		if (header.version != FPM_VERSION || header.length < FPM_HEADER_LEN) {
			count_malformed(fpm, "hanging up after a bad frame header");
			lose(fpm);
			return;
		}
		if (evbuffer_get_length(input) < header.length)
			break;
		read_frame(fpm, input, &header);
	}
	zebra_settle(fpm->zebra);
}

static void on_ended(struct bufferevent *connection, short what G_GNUC_UNUSED, void *fpm)
{
	if (evbuffer_get_length(bufferevent_get_input(connection)))
		count_malformed(fpm, "the last frame was truncated");
	lose(fpm);
}

/* FPM does not mark the end of zebra's table, so only the hold time ends what is stale. */
static void on_accept(struct evconnlistener *listener G_GNUC_UNUSED, evutil_socket_t fd,
		      struct sockaddr *peer G_GNUC_UNUSED, int size G_GNUC_UNUSED, void *data)
{
	struct fpm *fpm = data;

	if (fpm->connection) {
		if (rate_allows(&fpm->complaints))
			log_warning("feed fpm: refused a second connection");
		evutil_closesocket(fd);
		return;
	}
	setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &(int){ 1 }, sizeof(int));
	fpm->zebra = zebra_new(fpm->feed);
	fpm->connection = bufferevent_socket_new(fpm->feed->loop, fd, BEV_OPT_CLOSE_ON_FREE);
	bufferevent_setcb(fpm->connection, on_readable, NULL, on_ended, fpm);
	bufferevent_enable(fpm->connection, EV_READ);
}

static char *listen_address(const struct feed *configured)
{
	const struct addr *addr = &configured->listen;

	return g_strdup_printf(addr->family == AF_INET6 ? "[%s]:%u" : "%s:%u",
			       addr->family ? addr_text(addr).s : "127.0.0.1",
			       configured->port ?: FPM_PORT);
}

static bool start(struct running_feed *feed, GError **error)
{
	g_autofree char *address = listen_address(feed->feed);
	g_autofree struct fpm *fpm = g_new(struct fpm, 1);
	struct sockaddr_storage local;
	int size = sizeof(local);

	*fpm = (struct fpm){ .feed = feed, .complaints = { .per_second = 1, .burst = 10 } };
	evutil_parse_sockaddr_port(address, (struct sockaddr *)&local, &size);
	fpm->listener = evconnlistener_new_bind(feed->loop, on_accept, fpm,
						LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC |
							LEV_OPT_REUSEABLE,
						-1, (struct sockaddr *)&local, size);
	if (!fpm->listener)
		return refuse(error, "cannot listen at %s: %s", address, g_strerror(errno));
	feed->state = g_steal_pointer(&fpm);
	return true;
}

static void stop(struct running_feed *feed)
{
	struct fpm *fpm = feed->state;

	hang_up(fpm);
	evconnlistener_free(fpm->listener);
	g_clear_pointer(&feed->state, g_free);
}

static char *describe(const struct running_feed *feed, json_t *fields)
{
	const struct fpm *fpm = feed->state;
	g_autofree char *address = listen_address(feed->feed);

	json_object_update_new(fields, json_pack("{ss sI sI}", "state",
						 fpm->connection ? "connected" : "listening",
						 "messages", (json_int_t)fpm->messages, "malformed",
						 (json_int_t)fpm->malformed));
	return fpm->connection ? NULL : g_strdup_printf("zebra has not connected to %s", address);
}

static void reconfigured(struct running_feed *feed)
{
	const struct fpm *fpm = feed->state;

	if (fpm->zebra)
		zebra_reconfigured(fpm->zebra);
}

const struct feed_driver fpm_driver = {
	.start = start,
	.stop = stop,
	.describe = describe,
	.reconfigured = reconfigured,
};
