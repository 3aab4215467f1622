/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The sockets at which the answers to one run of probes come in. */
#pragma once

#include <event2/event.h>
#include <glib.h>

#include "base/addr.h"

struct reception {
	bool is_icmp; /* or else UDP's payload */
	struct addr from;
	int hop_limit;
	int64_t when; /* microseconds since 1970 */
	const uint8_t *bytes;
	size_t len;
};

struct inbox;

/* `deliver` may close the inbox. `family` is that of the UDP socket; ICMP comes in for both. */
struct inbox *inbox_open(struct event_base *loop, int family,
			 void (*deliver)(const struct reception *reception, void *context),
			 void *context, GError **error);
/* Its UDP port. No other inbox has it, so it also serves as the ICMP identifier. */
uint16_t inbox_port(const struct inbox *inbox);
void inbox_close(struct inbox *inbox);
