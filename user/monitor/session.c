// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/session.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <unistd.h>

#include "base/error.h"
#include "kernel/framing.h"
#include "monitor/thread.h"
#include "wire.h"

enum {
	MAX_PAYLOAD = 64,
	SEND_BUFFER = 2 << 20,
};

static int link_socket = -1;

bool sessions_start(GError **error)
{
	link_socket = socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (link_socket < 0)
		return refuse(error, "cannot open a packet socket: %s", g_strerror(errno));
	/*
	 * Probes bypass the qdisc, as XDP's packets do. So no egress program, of this daemon or the
	 * previous one, steers them again.
	 */
	setsockopt(link_socket, SOL_PACKET, PACKET_QDISC_BYPASS, &(int){ 1 }, sizeof(int));
	setsockopt(link_socket, SOL_SOCKET, SO_SNDBUFFORCE, &(int){ SEND_BUFFER }, sizeof(int));
	return true;
}

void sessions_stop(void)
{
	close(link_socket);
}

/* A probe that cannot be sent counts as lost, like any other. */
static void send_probe(const struct probe_frame *probe, const uint8_t *payload)
{
	const struct eth *eth;

	if (!probe->frame)
		return;
	datagram_set_payload(&probe->datagram, probe->frame, payload);
	eth = (const struct eth *)probe->frame->data;
	framing_send(link_socket, probe->ifindex, eth->destination, eth->type, eth + 1,
		     probe->frame->len - sizeof(*eth));
}

static void on_timer(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED, void *arg)
{
	struct session *session = arg;
	uint8_t payload[MAX_PAYLOAD];
	LOCK_UNTIL_RETURN();

	if (!session->timer)
		return;
	session->type->probe(session, payload);
	session->counts.sent++;
	send_probe(&session->probe, payload);
}

static void on_answer(struct udp_socket *udp, struct datagram *datagram)
{
	struct session *session = (struct session *)udp;

	if (session->counts.sent &&
	    datagram->source_port == session->probe.datagram.destination_port &&
	    session->type->answer(session, datagram))
		session->counts.received++;
	else
		session->counts.malformed++;
}

void session_schedule(struct session *session, int64_t delay)
{
	event_add(session->timer,
		  &(struct timeval){ delay / G_USEC_PER_SEC, delay % G_USEC_PER_SEC });
}

struct session *session_new(const struct session_type *type)
{
	g_autofree struct session *session = g_malloc0(type->size);

	session->type = type;
	session->udp.receive = on_answer;
	if (!udp_open(&session->udp, 0, type->timed))
		return NULL;
	session->timer = evtimer_new(thread_loop(), on_timer, session);
	return g_steal_pointer(&session);
}

void session_update(struct session *session, const struct monitor *settings,
		    const struct probe_frame *probe)
{
	LOCK_UNTIL_RETURN();
	bool retimed = settings->interval != session->settings.interval ||
		       settings->stamp_interval != session->settings.stamp_interval;

	if (probe->frame && (retimed || !session->probe.frame))
		session_schedule(session, 0);
	g_clear_pointer(&session->probe.frame, g_byte_array_unref);
	session->settings = *settings;
	session->probe = *probe;
}

/* Takes the timer under the lock, so that a running callback cannot set it again. */
static struct event *take_timer(struct session *session)
{
	LOCK_UNTIL_RETURN();

	return g_steal_pointer(&session->timer);
}

void session_free(struct session *session)
{
	if (!session)
		return;
	udp_close(&session->udp);
	event_free(take_timer(session));
	g_clear_pointer(&session->probe.frame, g_byte_array_unref);
	g_free(session);
}
