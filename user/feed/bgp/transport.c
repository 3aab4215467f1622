// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/transport.h"

#include <errno.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include "base/error.h"
#include "base/log.h"
#include "base/rate.h"
#include "feed/bgp/message.h"

enum {
	BACKLOG = MAX_FEEDS,
	MAX_DISCARDED_BYTES = 16 << 20,
	MAX_SYN_BYTES = 512,
};

struct listener {
	struct addr local;
	uint16_t port;
	unsigned int scope;
	int fd;
	struct event *readable;
	GSList *transports;
};

union socket_address {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
};

static GSList *listeners;
static struct rate complaints = { .per_second = 1, .burst = 5 };

static union socket_address socket_address(const struct addr *addr, uint16_t port)
{
	union socket_address address = { .v6 = { addr->family, .sin6_port = htons(port) } };

	memcpy(addr->family == AF_INET ? (void *)&address.v4.sin_addr : &address.v6.sin6_addr,
	       addr->bytes, addr_size(addr));
	return address;
}

/* The link that one of a transport's addresses is confined to, or 0. */
static unsigned int scope_of(const struct transport *transport, const struct addr *addr)
{
	return *transport->dev && addr_is_link_local(addr) ? if_nametoindex(transport->dev) : 0;
}

static struct addr addr_of(const union socket_address *address)
{
	return address->any.sa_family == AF_INET ? addr_from(AF_INET, &address->v4.sin_addr) :
						   addr_from(AF_INET6, &address->v6.sin6_addr);
}

static struct addr local_of(const struct transport *transport)
{
	return transport->local.family ? transport->local :
					 (struct addr){ .family = transport->peer.family };
}

/* An empty secret takes the peer's away. */
static bool set_secret(int fd, const struct addr *peer, const char *secret, GError **error)
{
	union socket_address address = socket_address(peer, 0);
	struct tcp_md5sig key = {};

	if (!secret)
		return true;
	key.tcpm_keylen = strnlen(secret, sizeof(key.tcpm_key));
	memcpy(key.tcpm_key, secret, key.tcpm_keylen);
	memcpy(&key.tcpm_addr, &address, sizeof(address));
	return !setsockopt(fd, IPPROTO_TCP, TCP_MD5SIG, &key, sizeof(key)) ||
	       refuse(error, "cannot use TCP MD5: %s",
		      errno == ENOPROTOOPT ? "this kernel lacks CONFIG_TCP_MD5SIG" :
					     g_strerror(errno));
}

static void set_option(int fd, int level, int name, int value)
{
	setsockopt(fd, level, name, &value, sizeof(value));
}

/* Network control (RFC 4594 §3.2), with the TTL that a peer's GTSM looks for. */
static void set_options(int fd, int family)
{
	set_option(fd, SOL_SOCKET, SO_REUSEADDR, true);
	set_option(fd, IPPROTO_TCP, TCP_NODELAY, true);
	set_option(fd, IPPROTO_TCP, TCP_SAVE_SYN, true);
	if (family == AF_INET) {
		set_option(fd, IPPROTO_IP, IP_TOS, IPTOS_CLASS_CS6);
		set_option(fd, IPPROTO_IP, IP_TTL, MAXTTL);
	} else {
		set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, true);
		set_option(fd, IPPROTO_IPV6, IPV6_TCLASS, IPTOS_CLASS_CS6);
		set_option(fd, IPPROTO_IPV6, IPV6_UNICAST_HOPS, MAXTTL);
	}
}

static void set_min_ttl(int fd, const struct transport *transport)
{
	if (transport->peer.family == AF_INET)
		set_option(fd, IPPROTO_IP, IP_MINTTL, transport->min_ttl);
	else
		set_option(fd, IPPROTO_IPV6, IPV6_MINHOPCOUNT, transport->min_ttl);
}

/* 0 if the kernel has not kept the SYN, as when it answered with a cookie. */
static int ttl_of_syn(int fd, int family)
{
	uint8_t syn[MAX_SYN_BYTES] = {};

	getsockopt(fd, IPPROTO_TCP, TCP_SAVED_SYN, syn, &(socklen_t){ sizeof(syn) });
	return syn[family == AF_INET ? offsetof(struct iphdr, ttl) :
				       offsetof(struct ip6_hdr, ip6_hlim)];
}

static int bound_socket(const struct transport *transport, uint16_t port, GError **error)
{
	struct addr local = local_of(transport);
	union socket_address address = socket_address(&local, port);
	int fd;

	address.v6.sin6_scope_id = scope_of(transport, &local);
	fd = socket(local.family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	set_options(fd, local.family);
	if (fd < 0 || bind(fd, &address.any, sizeof(address)))
		error_set(error, ERROR_REFUSED, "cannot bind to %s port %u: %s",
			  addr_text(&local).s, port, g_strerror(errno));
	else if (set_secret(fd, &transport->peer, transport->secret, error))
		return fd;
	if (fd >= 0)
		close(fd);
	return -1;
}

static bool has_link(const struct transport *transport, GError **error)
{
	return !*transport->dev || if_nametoindex(transport->dev) ||
	       refuse(error, "there is no interface %s", transport->dev);
}

int transport_connect(const struct transport *transport, GError **error)
{
	union socket_address peer = socket_address(&transport->peer, transport->port);
	int fd = has_link(transport, error) ? bound_socket(transport, 0, error) : -1;

	if (fd < 0)
		return fd;
	set_min_ttl(fd, transport);
	peer.v6.sin6_scope_id = scope_of(transport, &transport->peer);
	if (!connect(fd, &peer.any, sizeof(peer)) || errno == EINPROGRESS)
		return fd;
	error_set(error, ERROR_REFUSED, "cannot connect: %s", g_strerror(errno));
	close(fd);
	return -1;
}

/* Closing with unread input sends a reset, which may cost the peer our NOTIFICATION. */
void transport_close(int fd)
{
	recv(fd, NULL, MAX_DISCARDED_BYTES, MSG_TRUNC | MSG_DONTWAIT);
	close(fd);
}

void transport_refuse(int fd, unsigned int bgp_error)
{
	g_autoptr(GBytes) message = bgp_notification(&(struct bgp_fault){ .error = bgp_error });

	send(fd, g_bytes_get_data(message, NULL), g_bytes_get_size(message), MSG_NOSIGNAL);
	transport_close(fd);
}

/* The listener is shared, so it cannot hold each peer to a TTL of its own. */
static void admit(struct transport *transport, int fd)
{
	int ttl = ttl_of_syn(fd, transport->peer.family);

	if (ttl >= transport->min_ttl) {
		set_min_ttl(fd, transport);
		transport->accepted(transport, fd);
		return;
	}
	if (rate_allows(&complaints))
		log_warning("refused BGP from %s: its TTL is %d, and 'ttl-security' needs %d",
			    addr_text(&transport->peer).s, ttl, transport->min_ttl);
	transport_close(fd);
}

static void hand_over(const struct listener *listener, int fd, const union socket_address *address)
{
	struct addr from = addr_of(address);

	for (GSList *item = listener->transports; item; item = item->next) {
		struct transport *transport = item->data;

		if (addr_equal(&transport->peer, &from) &&
		    address->v6.sin6_scope_id == scope_of(transport, &from)) {
			admit(transport, fd);
			return;
		}
	}
	if (rate_allows(&complaints))
		log_warning("refused BGP from %s, which is not a passive peer", addr_text(&from).s);
	transport_refuse(fd, BGP_CONNECTION_REJECTED);
}

static void on_readable(evutil_socket_t listening, short what G_GNUC_UNUSED, void *listener)
{
	for (int i = 0; i <= BACKLOG; i++) {
		union socket_address from = { .v6 = {} };
		int fd = accept4(listening, &from.any, &(socklen_t){ sizeof(from) },
				 SOCK_NONBLOCK | SOCK_CLOEXEC);

		if (fd < 0)
			return;
		hand_over(listener, fd, &from);
	}
}

static struct listener *listener_new(const struct transport *transport, struct event_base *loop,
				     GError **error)
{
	int fd = bound_socket(transport, transport->port, error);
	struct listener *listener;

	if (fd < 0)
		return NULL;
	if (listen(fd, BACKLOG)) {
		error_set(error, ERROR_REFUSED, "cannot listen: %s", g_strerror(errno));
		close(fd);
		return NULL;
	}
	listener = g_new(struct listener, 1);
	*listener = (struct listener){ local_of(transport), transport->port, .fd = fd };
	listener->scope = scope_of(transport, &listener->local);
	listener->readable = event_new(loop, fd, EV_READ | EV_PERSIST, on_readable, listener);
	event_add(listener->readable, NULL);
	listeners = g_slist_prepend(listeners, listener);
	return listener;
}

static struct listener *listener_for(const struct transport *transport, struct event_base *loop,
				     GError **error)
{
	struct addr local = local_of(transport);

	for (GSList *item = listeners; item; item = item->next) {
		struct listener *listener = item->data;

		if (!addr_equal(&listener->local, &local) || listener->port != transport->port ||
		    listener->scope != scope_of(transport, &local))
			continue;
		if (!set_secret(listener->fd, &transport->peer, transport->secret, error))
			return NULL;
		/* Connections that are already in the queue were made without the secret. */
		on_readable(listener->fd, EV_READ, listener);
		return listener;
	}
	return listener_new(transport, loop, error);
}

bool transport_listen(struct transport *transport, struct event_base *loop, GError **error)
{
	struct listener *listener =
		has_link(transport, error) ? listener_for(transport, loop, error) : NULL;

	if (listener)
		listener->transports = g_slist_prepend(listener->transports, transport);
	transport->listener = listener;
	return listener;
}

void transport_stop_listening(struct transport *transport)
{
	struct listener *listener = g_steal_pointer(&transport->listener);

	if (!listener)
		return;
	set_secret(listener->fd, &transport->peer, transport->secret ? "" : NULL, NULL);
	listener->transports = g_slist_remove(listener->transports, transport);
	if (listener->transports)
		return;
	listeners = g_slist_remove(listeners, listener);
	event_free(listener->readable);
	close(listener->fd);
	g_free(listener);
}
