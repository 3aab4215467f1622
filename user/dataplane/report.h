/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the data plane tells operators. */
#pragma once

#include "dataplane/fib/adjacency.h"
#include "dataplane/maps/drop_reason.h"
#include "dataplane/maps/traffic.h"
#include "model/ethernet.h"
#include "model/policy.h"

struct port_report {
	int ifindex;		 /* 0 while there is no such link */
	enum hook_mode hook;	 /* HOOK_AUTO while nothing is attached */
	const char *why;	 /* why it has this hook */
	const char *warning;	 /* what will not work on this hook, or NULL */
	const char *fault;	 /* why frames may go by it unserved, or NULL */
	uint64_t repairs;	 /* times that a program had stopped running, and was put back */
	const char *tc_fallback; /* why XDP sends to it by way of tc, or NULL */
	uint32_t table;
	bool forwards; /* srbpf forwards its plain IP: it is `transit`, or isolated */
};

/* What the daemon did with the packets that the programs sent up. */
struct slow_path_report {
	uint64_t received;
	uint64_t icmp_errors;
	uint64_t icmp_suppressed; /* by a rate limit */
	uint64_t echo_replies;
	uint64_t fragmented;
	uint64_t held; /* queued until a neighbour was resolved */
	uint64_t reassembled;
	/* Packet Too Big about a tunnel's packet. */
	uint64_t too_big_accepted;
	uint64_t too_big_ignored;
};

struct dataplane_report {
	size_t prefixes; /* in the FIB, over all tables */
	size_t tables;
	size_t adjacencies;
	size_t map_bytes;   /* kernel memory, estimated */
	unsigned int loads; /* of the programs: at start, and each time that the maps grew */
	const char *fault;  /* why the maps lag behind the model or the kernel, or NULL */
	uint64_t drops[REASON_COUNT]; /* on all interfaces, past and present */
	struct slow_path_report slow_path;
};

/* What a lookup finds. */
struct lookup_report {
	uint32_t table;
	/* "sid", "steer", "forward", "local", "kernel", or the name of a drop reason */
	const char *action;
	struct prefix prefix;	     /* AF_UNSPEC if nothing matched */
	const struct object *object; /* the SID or route, or NULL */
	GArray *hops;		     /* of struct hop_report; the caller frees it */
};

/* Why an object of any kind does not forward, newly allocated; NULL if it does. */
char *report_inactive(const struct object *object);
/* Whether being inactive is no fault, as for a path that another is preferred to. */
bool report_may_stand_by(enum kind kind);
/* Whether objects of a kind have a report_traffic(). */
bool report_is_counted(enum kind kind);
struct traffic report_traffic(const struct object *object);
struct port_report report_port(const struct interface *interface);
struct port_traffic report_port_traffic(const struct interface *interface);
struct dataplane_report report_dataplane(void);
bool report_lookup(const struct table_name *table, const struct addr *destination,
		   struct lookup_report *report, GError **error);
