// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/session.h"

#include <errno.h>
#include <netinet/ip.h>

#include "base/log.h"
#include "feed/bgp/sender.h"

enum {
	BGP_PORT = 179,
	KEEPALIVES_PER_HOLD_TIME = 3,
	CONNECT_SECONDS = 10,
	OPEN_SECONDS = 240,
	MAX_RETRY_SECONDS = 16,
	READ_BYTES = 64 << 10,
	READS_PER_TURN = 64, /* enough to install in large batches, and still answer commands */
};

static void set_timer(struct session *session, GTimeSpan span)
{
	event_base_update_cache_time(session->loop);
	if (span)
		evtimer_add(session->timer, (&(struct timeval){ span / G_TIME_SPAN_SECOND,
								span % G_TIME_SPAN_SECOND }));
	else
		evtimer_del(session->timer);
}

static void watch(struct session *session, short what, event_callback_fn handler)
{
	g_clear_pointer(&session->ready, event_free);
	session->ready = event_new(session->loop, session->fd, what, handler, session);
	event_add(session->ready, NULL);
}

static void disconnect(struct session *session, const struct bgp_fault *fault)
{
	bool was_established = session->state == SESSION_ESTABLISHED;

	if (session->sender && fault)
		sender_send(session->sender, bgp_notification(fault));
	g_clear_pointer(&session->sender, sender_free);
	g_clear_pointer(&session->ready, event_free);
	if (session->fd >= 0)
		transport_close(session->fd);
	session->fd = -1;
	session->state = session->transport.listener ? SESSION_ACTIVE : SESSION_IDLE;
	set_timer(session, 0);
	if (was_established)
		session->handlers->lost(session);
}

/* `fault` is what to tell the peer, or NULL. */
static void give_up(struct session *session, const char *why, const struct bgp_fault *fault)
{
	if (session->state == SESSION_ESTABLISHED || g_strcmp0(why, session->last_error) != 0)
		log_warning("BGP peer %s: %s", addr_text(&session->transport.peer).s, why);
	g_free(session->last_error);
	session->last_error = g_strdup(why);
	disconnect(session, fault);
	session->retry_seconds = CLAMP(2 * session->retry_seconds, 1, MAX_RETRY_SECONDS);
	if (!session->transport.listener)
		set_timer(session, bgp_jittered(session->retry_seconds * G_TIME_SPAN_SECOND));
}

static void send_for_each_family(struct session *session, GBytes *(*message)(uint16_t afi))
{
	for (unsigned int afi = AFI_IPV4; afi <= AFI_IPV6; afi++)
		if (session->speakers.peer.families & 1U << afi)
			sender_send(session->sender, message(afi));
}

static bool on_open(struct session *session, struct cursor body, struct bgp_fault *fault)
{
	struct speakers *speakers = &session->speakers;

	if (!bgp_parse_open(body, &speakers->peer, fault))
		return false;
	if (speakers->peer.asn != session->peer_as)
		return bgp_fail(fault, BGP_BAD_PEER_AS, .why = "its AS is not the 'peer-as'");
	/* RFC 6286 §2.2 */
	if (speakers->peer.identifier == speakers->router_id &&
	    speakers->peer.asn == speakers->local_as)
		return bgp_fail(fault, BGP_BAD_IDENTIFIER, .why = "its router ID is ours");
	session->hold_time = MIN(session->offered_hold_time, speakers->peer.hold_time);
	session->state = SESSION_OPEN_CONFIRM;
	sender_send(session->sender, bgp_keepalive());
	return !session->hold_time ||
	       sender_keep_alive(session->sender,
				 session->hold_time * 1000 / KEEPALIVES_PER_HOLD_TIME) ||
	       bgp_fail(fault, BGP_OUT_OF_RESOURCES, .why = "cannot start a thread");
}

static bool on_established(struct session *session)
{
	log_info("BGP peer %s is established", addr_text(&session->transport.peer).s);
	session->state = SESSION_ESTABLISHED;
	session->retry_seconds = 0;
	/* A peer that has restarted holds its routes back until it has ours. */
	send_for_each_family(session, bgp_end_of_rib);
	return true;
}

static bool on_update(struct session *session, struct cursor body, struct bgp_fault *fault)
{
	g_auto(update_t) update = {};

	if (!update_parse(body, &session->speakers, &update, fault)) {
		g_autofree char *text = update_text(&update);

		log_warning("BGP peer %s: cannot read an UPDATE (%s)",
			    addr_text(&session->transport.peer).s, text);
		return false;
	}
	session->handlers->update(session, &update);
	return true;
}

static bool on_message(struct session *session, const struct bgp_message *message,
		       struct bgp_fault *fault)
{
	if (session->state == SESSION_OPEN_SENT && message->type == BGP_OPEN)
		return on_open(session, message->body, fault);
	if (session->state == SESSION_OPEN_CONFIRM && message->type == BGP_KEEPALIVE)
		return on_established(session);
	if (session->state == SESSION_ESTABLISHED && message->type != BGP_OPEN)
		return message->type != BGP_UPDATE || on_update(session, message->body, fault);
	return bgp_fail(fault, BGP_UNEXPECTED_MESSAGE + 1 + session->state - SESSION_OPEN_SENT,
			.why = "a message came out of turn");
}

/* False if that was the end of the connection. */
static bool digest(struct session *session)
{
	struct cursor stream = { session->input->data, session->input->len, false };
	struct bgp_message message;
	struct bgp_fault fault;

	while (bgp_take_message(&stream, &message, &fault)) {
		if (!message.type) {
			if (stream.left < session->input->len)
				set_timer(session, session->hold_time * G_TIME_SPAN_SECOND);
			g_byte_array_remove_range(session->input, 0,
						  session->input->len - stream.left);
			return true;
		}
		if (message.type == BGP_NOTIFICATION) {
			g_autofree char *why = bgp_notification_text(message.body);

			give_up(session, why, NULL);
			return false;
		}
		if (!on_message(session, &message, &fault))
			break;
	}
	session->resets++;
	give_up(session, fault.why, &fault);
	return false;
}

static void on_readable(evutil_socket_t fd, short what G_GNUC_UNUSED, void *data)
{
	struct session *session = data;
	uint8_t bytes[READ_BYTES];

	for (int i = 0; i < READS_PER_TURN; i++) {
		ssize_t size = recv(fd, bytes, sizeof(bytes), 0);

		if (size <= 0) {
			if (!size || errno != EAGAIN)
				give_up(session,
					size ? g_strerror(errno) : "the peer closed the connection",
					NULL);
			return;
		}
		g_byte_array_append(session->input, bytes, size);
		if (!digest(session))
			return;
	}
}

static void send_open(struct session *session)
{
	session->state = SESSION_OPEN_SENT;
	session->sender = sender_new(session->fd);
	g_byte_array_set_size(session->input, 0);
	watch(session, EV_READ | EV_PERSIST, on_readable);
	set_timer(session, OPEN_SECONDS * G_TIME_SPAN_SECOND);
	sender_send(session->sender,
		    bgp_open(session->speakers.local_as, session->speakers.router_id,
			     session->offered_hold_time));
}

/*
 * §6.8: an established session stays, and anything less gives way. But a peer that offered graceful
 * restart connects again because it has restarted, and is sent no NOTIFICATION (RFC 4724 §4.2, §5).
 */
static void on_accepted(struct transport *transport, int fd)
{
	struct session *session = (struct session *)transport;

	if (session->state == SESSION_ESTABLISHED && session->speakers.peer.graceful_restart)
		give_up(session, "the peer has restarted", NULL);
	if (session->state == SESSION_ESTABLISHED) {
		transport_refuse(fd, BGP_COLLISION);
		return;
	}
	disconnect(session, &(struct bgp_fault){ .error = BGP_COLLISION });
	session->fd = fd;
	send_open(session);
}

static void on_connected(evutil_socket_t fd, short what G_GNUC_UNUSED, void *session)
{
	g_autofree char *why = NULL;
	int failure = 0;

	getsockopt(fd, SOL_SOCKET, SO_ERROR, &failure, &(socklen_t){ sizeof(failure) });
	if (!failure) {
		send_open(session);
		return;
	}
	why = g_strconcat("cannot connect: ", g_strerror(failure), NULL);
	give_up(session, why, NULL);
}

static void connect_to_peer(struct session *session)
{
	g_autoptr(GError) error = NULL;

	session->fd = transport_connect(&session->transport, &error);
	if (session->fd < 0) {
		give_up(session, error->message, NULL);
		return;
	}
	session->state = SESSION_CONNECT;
	watch(session, EV_WRITE, on_connected);
	set_timer(session, CONNECT_SECONDS * G_TIME_SPAN_SECOND);
}

/* While the loop was busy, what the peer sent may have been waiting to be read. */
static void on_hold_timer(struct session *session)
{
	if (recv(session->fd, &(char){ 0 }, 1, MSG_PEEK) > 0)
		set_timer(session, G_TIME_SPAN_SECOND);
	else
		give_up(session, "the hold timer expired",
			&(struct bgp_fault){ .error = BGP_HOLD_TIMER_EXPIRED });
}

static void on_timer(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED, void *data)
{
	struct session *session = data;

	if (session->state == SESSION_IDLE)
		connect_to_peer(session);
	else if (session->state != SESSION_CONNECT)
		on_hold_timer(session);
	else if (session->transport.secret)
		give_up(session, "cannot connect: no answer, as when the secrets differ", NULL);
	else
		give_up(session, "cannot connect: no answer", NULL);
}

bool session_start(struct session *session, const struct feed *feed, struct event_base *loop,
		   const struct session_handlers *handlers, GError **error)
{
	const struct bgp_settings *bgp = &feed->bgp;

	session->transport = (struct transport){
		.peer = feed->peer,
		.local = bgp->passive ? feed->listen : bgp->source,
		.port = feed->port ?: BGP_PORT,
		.min_ttl = bgp->ttl_security ? MAXTTL + 1 - (int)bgp->ttl_security : 0,
		.secret = g_strdup(bgp->secret),
		.accepted = on_accepted,
	};
	g_strlcpy(session->transport.dev, bgp->dev, sizeof(session->transport.dev));
	session->handlers = handlers;
	session->loop = loop;
	session->speakers.local_as = bgp->local_as;
	session->speakers.router_id = addr_bits(&bgp->router_id, 0, 32);
	session->peer_as = bgp->peer_as ?: bgp->local_as;
	session->offered_hold_time =
		KEEPALIVES_PER_HOLD_TIME * (bgp->keepalive ?: DEFAULT_BGP_KEEPALIVE);
	session->timer = evtimer_new(loop, on_timer, session);
	session->fd = -1;
	session->input = g_byte_array_new();
	if (bgp->passive) {
		session->state = SESSION_ACTIVE;
		return transport_listen(&session->transport, loop, error);
	}
	connect_to_peer(session);
	return true;
}

void session_stop(struct session *session)
{
	disconnect(session, &(struct bgp_fault){ .error = BGP_SHUTDOWN });
	transport_stop_listening(&session->transport);
	event_free(session->timer);
	g_byte_array_unref(session->input);
	g_free(session->transport.secret);
	g_free(session->last_error);
}

void session_refresh(struct session *session)
{
	if (session->state == SESSION_ESTABLISHED && session->speakers.peer.route_refresh)
		send_for_each_family(session, bgp_route_refresh);
}

const char *session_state_name(const struct session *session)
{
	static const char *const names[] = {
		"idle", "connect", "active", "opensent", "openconfirm", "established",
	};

	return names[session->state];
}
