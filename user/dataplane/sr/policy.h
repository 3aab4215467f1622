/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * This directory installs the objects of Segment Routing: SIDs, labels, steering routes, rules and
 * policies. Each becomes a few nodes of the forwarding graph (fib/fwd_node.h). Most say where their
 * packets go with a target, which target.h compiles into an encapsulation (encap.h), a label stack
 * (stack.h), next hops (nexthops.h) or steering into a policy (steering.h).
 *
 * This header has SR Policies (RFC 9256) as the daemon keeps them: a policy has candidate paths,
 * and a path has segment lists. policy_group.h has the nodes that lead into a policy.
 */
#pragma once

#include "dataplane/fib/match.h"
#include "dataplane/maps/traffic.h"
#include "dataplane/sr/label_table.h"
#include "dataplane/sr/topology.h"
#include "model/policy.h"

struct policy_state {
	struct match match; /* of its binding SID */
	const struct policy *policy;
	GPtrArray *paths; /* of struct path_state, the most preferred first */
	GQueue groups;
	struct fwd_node *plain; /* the group with no service, which decides validity */
	struct label_claim label;
};

struct path_state {
	const struct path *path;
	struct policy_state *policy; /* NULL once that has gone */
	GPtrArray *lists;	     /* of struct list_state */
	struct dynamic dynamic;
};

/* A segment list. It lasts, with its counter, for as long as its path has those segments. */
struct list_state {
	struct path_state *path;
	struct segment_list list; /* a copy */
	uint64_t serial;	  /* no other list has it, or ever will */
	uint32_t counter;
	struct fwd_node *node;	 /* in the plain group; NULL if it cannot be built */
	char *obstacle;		 /* why it cannot be built */
	char *down;		 /* why its monitor holds it invalid, or NULL */
	struct fwd_node *onward; /* watches what follows this node's own segments; or NULL */
	bool stranded;		 /* what follows them does not resolve */
	GQueue gates;		 /* one in each of the policy's groups */
};

/* Returns NULL if there is no such policy. */
struct policy_state *policy_find(uint32_t color, const struct addr *endpoint);
/* Returns an array of struct policy_state: those of a colour, in order of endpoint. */
GPtrArray *policies_of_color(uint32_t color);

#define NO_ANSWER_YET "S-BFD has had no answer yet"

/* The set of struct list_state whose path has a monitor. */
GHashTable *lists_monitored(void);
/*
 * A monitor says why a list is down, or with NULL that it is up. Traffic has moved when this
 * returns.
 */
void list_set_down(struct list_state *list, const char *why);
/* Says why a list is invalid (§5.1), in a new string. Returns NULL if it is valid. */
char *list_invalid(const struct list_state *list);
/* Returns the active candidate path (§2.9), or NULL if the policy is invalid. */
const struct path_state *policy_active_path(const struct policy_state *policy);

struct list_report {
	const struct segment_list *list;
	char *invalid; /* why, or NULL; the caller frees it */
	struct traffic traffic;
	uint64_t serial;
};

/* These return arrays of struct path, the most preferred first, and of struct list_report. */
GPtrArray *report_paths(const struct policy *policy);
GArray *report_lists(const struct path *path);
