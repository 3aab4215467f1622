/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps a session for each monitored segment list, and moves traffic when S-BFD changes state. */
#pragma once

#include <event2/event.h>

#include "monitor/initiator.h"
#include "monitor/sender.h"

/* Before the data plane starts. */
bool monitors_start(struct event_base *loop, GError **error);
void monitors_stop(void);

struct monitor_report {
	bool has_sbfd, has_stamp;
	struct sbfd_report sbfd;
	struct stamp_report stamp;
	const char *obstacle; /* why no probe leaves, or NULL */
};

/* Of the list that has this serial number. */
struct monitor_report monitor_report(uint64_t list);
