/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What packets count. */
#pragma once

#include "reasons.h"
#include "wire.h"

/* Each busy CPU has its own counters, so that packets share no cache line: see maps/rows.h. */
struct counter {
	__u64 packets;
	__u64 bytes;
};

struct port_counters {
	struct counter rx;
	struct counter tx;
	struct counter passed;
	union {
		__u64 drops[REASON_COUNT];
		struct { /* by name, for a later version that numbers them otherwise */
#define X(id, ...) __u64 drops_##id;
			DROP_REASONS(X)
#undef X
		};
	};
};

/* The object that a counter belongs to. Only the next daemon reads this. */
struct counter_owner {
	__u64 identity; /* 0 if the counter is free */
	__u32 port;	/* if not 0, the entry describes the counters of this port */
};

struct link_key {
	__u32 ifindex;
};

/* Slot 0 of `ports` is no interface: it counts for the daemon and for unconfigured egresses. */
enum {
	NO_PORT = 0
};
