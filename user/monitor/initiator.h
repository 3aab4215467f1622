/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The SBFDInitiator (RFC 7880 §7.3). */
#pragma once

#include "monitor/session.h"

enum sbfd_verdict {
	SBFD_STARTING, /* the first answer may still come */
	SBFD_DOWN,
	SBFD_HOLDING, /* up again, for less than the hold-down */
	SBFD_UP,
	/* The reflector reports AdminDown, which shows that it is reachable (§7.3.3). */
	SBFD_ADMIN_DOWN,
};

enum {
	/* Microseconds for which a session may be starting. */
	SBFD_START_TIME = 500000
};

struct sbfd_report {
	enum sbfd_verdict verdict;
	uint32_t discriminator;
	uint32_t interval; /* in use, in microseconds */
	uint64_t failures;
	struct session_counts counts;
};

/* It calls thread_tell() when its verdict changes. */
extern const struct session_type initiator_type;

struct sbfd_report initiator_report(const struct session *session);
