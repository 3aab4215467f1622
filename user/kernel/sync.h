/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the parts of the mirror share: the state of a resync, and the calls to the observers. */
#pragma once

#include "kernel/message.h"

enum phase {
	PHASE_FOLLOW, /* a message is a change to what the mirror holds */
	PHASE_DUMP,   /* a message describes something that exists */
	PHASE_REPLAY, /* a message is a change that the dump may or may not have seen */
};

struct sync {
	enum phase phase;
	uint32_t generation; /* counts resyncs; whatever a message confirms is marked with it */
	bool stale;	     /* the kernel may have changed in a way that no message told */
	bool incomplete;     /* this resync's dump may have left something out */
};

extern struct sync mirror_sync;

/*
 * Whether to sweep what was last marked at `seen`. An incomplete dump does not prove that anything
 * is gone, so then the previous mark counts too.
 */
static inline bool sync_expired(uint32_t seen)
{
	return mirror_sync.generation - seen > (mirror_sync.incomplete ? 1 : 0);
}

/* Whether a message is to be used. Counts one that is malformed. */
bool sync_accepts(enum parsed parsed);

void notify_link(int ifindex);
void notify_neighbor(const struct neighbor_key *key);
void notify_route(const struct route_key *key);
void notify_nexthops(const struct kernel_nexthops *nexthops);
void notify_rules(void);
/* Does nothing if there was no other call since the last. */
void notify_settled(void);
