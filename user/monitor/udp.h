/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A UDP socket for both families, which the monitors' thread reads. */
#pragma once

#include "monitor/datagram.h"

struct udp_socket {
	struct event *readable; /* NULL while it is closed */
	uint16_t port;
	bool shares_port; /* with other programs that allow it */
	/* Called with the lock held. It may change the payload. */
	void (*receive)(struct udp_socket *udp, struct datagram *datagram);
};

/*
 * Port 0 is any free port. With `timed`, the kernel timestamps each datagram. Sets errno on
 * failure.
 */
bool udp_open(struct udp_socket *udp, uint16_t port, bool timed);
void udp_close(struct udp_socket *udp);
/* Sends a datagram back, from its destination if it has one. False if the kernel has no route. */
bool udp_reply(const struct udp_socket *udp, const struct datagram *datagram);
