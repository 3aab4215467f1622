/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Attachment circuits: which Ethernet service takes the frames of a port, or of one of its VLANs.
 */
#pragma once

#include "dataplane/fib/fwd_node.h"

/* It belongs to the caller, and starts zeroed. */
struct circuit {
	int ifindex; /* 0 while it takes nothing */
	uint32_t port;
	uint16_t vlan; /* 0 for the whole port */
	ref_t ref;
};

/* Gives the circuit's frames to `ref`. Returns NULL, or else why not, newly allocated. */
char *circuit_take(struct circuit *circuit, const char *port, uint16_t vlan, ref_t ref);
/*
 * Gives a VLAN of a port to the VLAN device above it, which is a port too. A service on the same
 * VLAN takes precedence.
 */
void circuit_take_for_port(struct circuit *circuit, int parent, uint16_t vlan, uint32_t port);
void circuit_leave(struct circuit *circuit);

/* How much it would matter if a hook could not see VLAN tags. */
enum tag_need {
	TAGS_IGNORED,
	TAGS_CARRIED,  /* they would be lost */
	TAGS_DECISIVE, /* frames would go to the wrong service */
};

enum tag_need circuits_tag_need(int ifindex);
/* Makes the ports that have a service promiscuous, and restores those that no longer have one. */
void circuits_settle(void);
/* Notes that a link's promiscuous mode is srbpf's doing, to be undone with its last service. */
void circuits_own_promiscuity(int ifindex);
void circuits_end_promiscuity(int ifindex);
void circuits_stop(void);
