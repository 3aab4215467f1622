/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The MTUs that routers of the core report for this node's tunnels (RFC 2473 §6.7, RFC 8201). Each
 * is written into the entry of an outer header, and lasts no longer than that.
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
	int ifindex; /* that it came in by */
};

struct pmtu {
	struct encap *encap;
	struct addr reporter;
	int64_t learned_at; /* on the monotonic clock */
	GList in_order;
};

/* The least MTU that is believed. */
uint32_t pmtu_floor(int family);
/* Whether errors that come in by this link can be the core's. */
bool pmtu_trusts(int ifindex);
/*
 * Lowers the MTU of each tunnel that could have sent the quoted packet. Returns the least MTU that
 * those now have, less their overhead; or 0 if there are none.
 */
uint32_t pmtu_learn(const struct pmtu_claim *claim);
/* Of uint32_t: those tables, of main and the ports', in which a route steers this destination. */
GArray *pmtu_tables_steering(const struct addr *destination);
/* Whether a destination that left as `sent` could be `seen` on the way to it. */
bool segment_could_become(const struct addr *sent, const struct addr *seen);

void pmtu_forget(struct encap *encap);
void pmtus_expire(void);
/* Returns how many there were. */
size_t pmtus_flush(void);

size_t pmtus_count(void);
/* Of struct pmtu, the oldest first. */
const GQueue *pmtus_all(void);
unsigned int pmtu_seconds_left(const struct pmtu *pmtu);
