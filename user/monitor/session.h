/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Sends probes along one segment list, from a prebuilt frame, and receives their answers. */
#pragma once

#include "model/monitor.h"
#include "monitor/udp.h"

struct session;

/* Its functions run in the monitors' thread. */
struct session_type {
	size_t size; /* of a structure that begins with the session */
	size_t payload_size;
	bool timed;
	/* Writes the next probe, and sets the time of the one after it. */
	void (*probe)(struct session *session, uint8_t *payload);
	/* False if it is malformed, or answers no probe of this session. */
	bool (*answer)(struct session *session, const struct datagram *datagram);
};

struct session_counts {
	uint64_t sent;
	uint64_t received;
	uint64_t malformed;
};

/* How a probe leaves. */
struct probe_frame {
	struct datagram datagram;
	GByteArray *frame; /* NULL while the list leads nowhere */
	int ifindex;
};

struct session {
	struct udp_socket udp; /* RFC 7881 §2: a source port of its own */
	const struct session_type *type;
	struct event *timer;
	struct monitor settings;
	struct probe_frame probe;
	struct session_counts counts;
};

bool sessions_start(GError **error);
void sessions_stop(void);

/* NULL, with errno set, if no socket can be opened. The session starts when it is given a frame. */
struct session *session_new(const struct session_type *type);
/* Takes over the frame. */
void session_update(struct session *session, const struct monitor *settings,
		    const struct probe_frame *probe);
void session_free(struct session *session);

/* For its type: the next probe goes in this many microseconds. */
void session_schedule(struct session *session, int64_t delay);
