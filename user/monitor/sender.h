/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The STAMP Session-Sender (RFC 8762 §4.2). */
#pragma once

#include "monitor/session.h"

/* Delays are round-trip times less the time spent in the reflector, in nanoseconds. */
struct stamp_report {
	uint64_t lost;
	uint64_t delay, min_delay, max_delay, delay_sum;
	struct session_counts counts;
};

extern const struct session_type sender_type;

struct stamp_report sender_report(const struct session *session);
