/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Path MTUs that routers of the core report for this node's tunnels (RFC 2473 §6.7, RFC 8201). Each
 * is written into the entry of an outer header, and is forgotten with that entry at the latest.
 */
#pragma once

#include "dataplane/sr/encap.h"

enum {
	MAX_PMTUS = 16384
};

/* The outer headers of a packet, as a router further on saw them. */
struct outer_headers {
	struct addr source;
	struct addr destination;
	uint32_t flow_label;
	size_t len; /* up to a Fragment header, or else the payload */
	bool udp;   /* they are those of MPLS over UDP, in either family */
	/* With no SRH, `listed` is 0. */
	const uint8_t *list;
	unsigned int listed;
	unsigned int segments_left;
};

struct pmtu_claim {
	struct outer_headers quoted;
	uint32_t mtu;
	struct addr reporter;
	int ifindex; /* the link that the error came in by */
};

struct pmtu {
	struct encap *encap;
	struct addr reporter;
	int64_t learned_at; /* on the monotonic clock */
	GList in_order;
};

/* The least MTU that is believed. */
uint32_t pmtu_floor(int family);
/* Whether this link is a core port, the only kind whose ICMP errors are believed. */
bool pmtu_trusts(int ifindex);
/*
 * Lowers the MTU of each tunnel that could have sent the quoted packet. Returns the least MTU that
 * those now have, less their overhead; or 0 if there are none.
 */
uint32_t pmtu_learn(const struct pmtu_claim *claim);
/* Returns an array of the tables, among main and the ports', that steer this destination. */
GArray *pmtu_tables_steering(const struct addr *destination);
/* Whether a destination that left as `sent` could read as `seen` before it is reached. */
bool segment_could_become(const struct addr *sent, const struct addr *seen);

void pmtu_forget(struct encap *encap);
void pmtus_expire(void);
/* Forgets them all, and returns how many there were. */
size_t pmtus_flush(void);

size_t pmtus_count(void);
/* A queue of struct pmtu, the oldest first. */
const GQueue *pmtus_all(void);
unsigned int pmtu_seconds_left(const struct pmtu *pmtu);
