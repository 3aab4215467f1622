/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* SR Policies (RFC 9256) as the daemon keeps them. policy_group.h has the ways into them. */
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
	struct fwd_node *plain; /* the variant that says which lists are valid */
	struct label_claim label;
};

struct path_state {
	const struct path *path;
	struct policy_state *policy; /* NULL once that has gone */
	GPtrArray *lists;	     /* of struct list_state */
	struct dynamic dynamic;
};

/* It lasts, with its counter, for as long as its path has the same segments in the same place. */
struct list_state {
	struct path_state *path;
	struct segment_list list; /* a copy */
	uint64_t serial;	  /* no other list has it, or ever will */
	uint32_t counter;
	struct fwd_node *node;	 /* in the plain variant; NULL if it cannot be built */
	char *obstacle;		 /* why not */
	char *down;		 /* why its monitor holds it invalid, or NULL */
	struct fwd_node *onward; /* watches what follows this node's own segments; or NULL */
	bool stranded;		 /* that leads nowhere */
	GQueue gates;		 /* one in each variant */
};

/* NULL if there is none. */
struct policy_state *policy_find(uint32_t color, const struct addr *endpoint);
/* Of struct policy_state: those of a colour, by endpoint. */
GPtrArray *policies_of_color(uint32_t color);

#define NO_ANSWER_YET "S-BFD has had no answer yet"

/* Of struct list_state: those whose path has a monitor. */
GHashTable *lists_monitored(void);
/* A monitor's word on a list: why it is down, or NULL. Traffic has moved when this returns. */
void list_set_down(struct list_state *list, const char *why);
/* §5.1: why it is invalid, newly allocated; or NULL. */
char *list_invalid(const struct list_state *list);
/* §2.9. NULL if the policy is invalid. */
const struct path_state *policy_active_path(const struct policy_state *policy);

struct list_report {
	const struct segment_list *list;
	char *invalid; /* why, or NULL; the caller frees it */
	struct traffic traffic;
	uint64_t serial;
};

/* Of struct path, the most preferred first; and of struct list_report. */
GPtrArray *report_paths(const struct policy *policy);
GArray *report_lists(const struct path *path);
