// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/sender.h"

#include <sys/socket.h>

#include "feed/bgp/message.h"

struct sender {
	int fd;
	int64_t interval; /* microseconds */
	GThread *thread;
	GMutex lock; /* over writes, and `stopping` */
	GCond stop;
	bool stopping;
};

struct sender *sender_new(int fd)
{
	struct sender *sender = g_new0(struct sender, 1);

	sender->fd = fd;
	g_mutex_init(&sender->lock);
	g_cond_init(&sender->stop);
	return sender;
}

/* This speaker sends so little that a full buffer means a peer that has not read for hours. */
static void send_locked(const struct sender *sender, GBytes *message)
{
	size_t size;
	const void *bytes = g_bytes_get_data(message, &size);

	if (send(sender->fd, bytes, size, MSG_NOSIGNAL) != (ssize_t)size)
		shutdown(sender->fd, SHUT_RDWR);
	g_bytes_unref(message);
}

void sender_send(struct sender *sender, GBytes *message)
{
	g_mutex_lock(&sender->lock);
	send_locked(sender, message);
	g_mutex_unlock(&sender->lock);
}

GTimeSpan bgp_jittered(GTimeSpan span)
{
	return (GTimeSpan)((double)span * g_random_double_range(0.75, 1));
}

/* §4.4: no more than one a second. */
static int64_t next_keepalive(const struct sender *sender)
{
	GTimeSpan wait = bgp_jittered(sender->interval);

	return g_get_monotonic_time() + MAX(wait, G_TIME_SPAN_SECOND);
}

static void *keep_alive(void *data)
{
	struct sender *sender = data;
	int64_t due = next_keepalive(sender);

	g_mutex_lock(&sender->lock);
	while (!sender->stopping) {
		if (g_cond_wait_until(&sender->stop, &sender->lock, due))
			continue;
		send_locked(sender, bgp_keepalive());
		due = next_keepalive(sender);
	}
	g_mutex_unlock(&sender->lock);
	return NULL;
}

bool sender_keep_alive(struct sender *sender, unsigned int milliseconds)
{
	sender->interval = milliseconds * G_TIME_SPAN_MILLISECOND;
	sender->thread = g_thread_try_new("bgp-keepalive", keep_alive, sender, NULL);
	return sender->thread;
}

void sender_free(struct sender *sender)
{
	g_mutex_lock(&sender->lock);
	sender->stopping = true;
	g_cond_signal(&sender->stop);
	g_mutex_unlock(&sender->lock);
	if (sender->thread)
		g_thread_join(sender->thread);
	g_cond_clear(&sender->stop);
	g_mutex_clear(&sender->lock);
	g_free(sender);
}
