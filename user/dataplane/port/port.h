/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * This directory keeps the programs running on ports, the interfaces that srbpf is attached to. A
 * port is a configured interface with a slot in the maps, and follows whichever link has its name.
 * choice.h picks its hook, XDP or tc, and attach.h puts the programs there by means of xdp.h and
 * hook.h. The rest tells the programs what else bears on a port's frames: attachment circuits,
 * stacked devices and the kernel's ip rules.
 */
#pragma once

#include "dataplane/fib/installer.h"
#include "dataplane/port/circuit.h"
#include "kernel/mirror.h"
#include "maps.h"

enum side {
	INGRESS,
	EGRESS,
	SIDES,
};

/* Why a port has the hook that it has. */
struct hook_choice {
	char *why;
	char *warning;
	char *fault; /* XDP loses or misroutes frames, and cannot be taken off */
	/* These two are as they were when the hook was chosen. */
	char *obstacle;
	enum tag_need tag_need;
	/* Why the driver refused XDP, and when to ask it again. */
	char *refusal;
	unsigned int refused_in; /* a digest of the circumstances */
	unsigned int retry_in, retry_interval;
	unsigned int revivals; /* reattachments since XDP was last seen to run */
};

struct port {
	const struct interface *interface;
	uint32_t slot;
	uint32_t counters;
	int ifindex;		  /* 0 while it has no link that it can serve */
	struct circuit on_parent; /* of a VLAN device */
	bool has_vlan_devices;
	bool upper_in_main; /* the kernel would route a device above it in the main table */

	enum hook_mode hook; /* HOOK_AUTO while nothing is attached */
	struct hook_choice choice;
	char *tc_faults[SIDES]; /* why the current program is not the first there */
	char *fault;		/* why frames may go by it unserved, or NULL */
	bool unsettled;		/* the hook must be chosen, and the programs attached, again */
	bool commanded;		/* a command changed it, and waits to hear of any failure */
	/* The link's XDP program and its master, as last seen. */
	uint32_t xdp_prog_id;
	int master;

	/* These belong to the watchdog. */
	uint64_t passed;
	uint64_t served; /* 0 until the first look after a revival */
	unsigned int strikes;
	uint64_t repairs;
};

/* The set of every struct port. */
GHashTable *ports_all(void);
void port_set_flag(const struct port *port, enum port_flag flag, bool value);
/* Such a port is isolated, so that its customer's packets cannot reach the main table. */
void port_set_upper_in_main(struct port *port, bool upper_in_main);
/* Whether the port has any of these flags. */
bool port_has_flags(const struct port *port, unsigned int flags);
uint32_t port_table(const struct port *port);
/* Whether a frame has come to tc behind XDP since the last call. */
bool port_take_reached_tc(const struct port *port);

static inline bool port_runs_xdp(const struct port *port)
{
	return port->hook == HOOK_NATIVE || port->hook == HOOK_GENERIC;
}

static inline const char *port_tc_fault(const struct port *port)
{
	return port->tc_faults[INGRESS] ?: port->tc_faults[EGRESS];
}

/* Brings every port up to date with the kernel's links. */
void ports_refresh(void);
/* Ties ports to the devices above and below them. */
void ports_relate(void);
/* Returns NULL if the link is not a port. */
struct port *port_on(int ifindex);
/* Whether a link has changed tables since the last call. */
bool ports_take_moved(void);
/* The links that have ceased to be ports since the last call, as a GArray of int. */
GArray *ports_take_left(void);
