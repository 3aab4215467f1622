/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The exchange of packets between the programs and the daemon. The programs punt packets up ring
 * buffers. The daemon injects its own by running the pipeline on them.
 */
#pragma once

#include "dataplane/report.h"
#include "kernel/mirror.h"
#include "maps.h"

extern struct slow_path_report slow_path_counts;

/* The ring buffer of struct punt. Good only until the programs are next reloaded: dup() it. */
int exchange_ring_fd(void);
void exchange_count_drop(uint32_t port, enum reason reason);
/* The table that srbpf routes a link's packets in. */
uint32_t exchange_table_of(int ifindex);
struct neighbor_key exchange_next_hop(const struct punt *punt);

enum routing {
	ROUTED_OUT,   /* the frame is ready to be sent */
	ROUTED_LOCAL, /* it is for an address of this host, and unchanged */
	ROUTED_AWAY,  /* dropped and counted, or on its way back up the ring */
};

/* Takes one of the daemon's own frames through the pipeline, which may make it longer. */
enum routing exchange_route(struct injection injection, GByteArray *frame, int *ifindex);
/* The same, with every argument and result. */
struct injection exchange_inject(struct injection injection, GByteArray *frame);
/* Counts the packets with the O-flag of which no copy was made, since the programs were loaded. */
uint64_t exchange_uncopied(void);
/* Has the egress program leave alone what this socket sends. */
void exchange_exempt(uint64_t cookie);
/* Returns the link that packets to `destination` leave on, or that has that address; or 0. */
int exchange_link_towards(uint32_t table, const struct addr *destination);

/* Makes the replication device if there is none. Returns the end to send into, or 0. */
int exchange_replicator(void);
/* Returns what the programs need to resume a reassembled packet, from its first fragment. */
struct reassembled exchange_reassembled(const struct punt *first);

/* Rewrites the frame to what would leave if it were sent to `next`, and counts nothing. */
bool exchange_rehearse(ref_t next, GByteArray *frame, int *ifindex);
/* The ring buffer of struct probe_record; dup() it too. */
int exchange_probes_fd(void);
/* Has probes to this UDP port put in that ring, or none for port 0. Each protocol has a slot. */
void exchange_reflect(unsigned int slot, uint16_t port);
