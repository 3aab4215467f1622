/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The TCP connections of BGP, perhaps signed (RFC 2385) or kept near (RFC 5082). */
#pragma once

#include <event2/event.h>

#include "model/feed.h"

/* Where one peer is to be found. */
struct transport {
	struct addr peer;
	struct addr local;     /* any, if it has no family */
	char dev[IF_NAMESIZE]; /* of a link-local peer */
	uint16_t port;
	int min_ttl;  /* of what the peer sends, or 0 */
	char *secret; /* or NULL */
	/* For one that listens: takes over a connection from the peer. */
	void (*accepted)(struct transport *transport, int fd);
	struct listener *listener;
};

/* A non-blocking socket whose connection is under way, or -1. */
int transport_connect(const struct transport *transport, GError **error);
/* Peers share a listener, which turns everybody else away. */
bool transport_listen(struct transport *transport, struct event_base *loop, GError **error);
void transport_stop_listening(struct transport *transport);
/* Says why in a NOTIFICATION, and closes the connection. */
void transport_refuse(int fd, unsigned int bgp_error);
void transport_close(int fd);
