/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Writes to a peer. KEEPALIVEs come from a thread of their own, as a large change of the
 * configuration may keep the event loop busy for longer than the peer's hold time.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

struct sender;

/* Neither of these closes `fd`. */
struct sender *sender_new(int fd);
void sender_free(struct sender *sender);
/* Takes the message. If the peer has stopped reading, the connection is shut down. */
void sender_send(struct sender *sender, GBytes *message);
/* Once only. False if there is no thread to be had. */
bool sender_keep_alive(struct sender *sender, unsigned int milliseconds);

/* RFC 4271 §10: less up to a quarter, so that many speakers do not keep step. */
GTimeSpan bgp_jittered(GTimeSpan span);
