/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Compiles a target, which is where an object sends its packets: segments, labels, next hops or a
 * policy. Each function fails as those of nexthops.h do.
 */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "model/objects.h"

/* How the object that uses a target modifies it. */
struct target_use {
	bool reduced;
	const struct prefix *last; /* in place of its last segment; Arg.FE2 follows the prefix */
	const struct prefix *services; /* `last` is a placeholder for a SID in this prefix */
	bool replaces_label;	       /* it is bound to the top label, which goes */
	uint8_t nulls;		       /* STACK_NULL_IP4 and STACK_NULL_IP6 */
	uint32_t kernel_table;	       /* of the kernel's own route that it stands for, or 0 */
	uint32_t counter;	       /* for that label, or else for the list */
};

struct fwd_node *target_node(const struct target *target, char **obstacle);
struct fwd_node *target_node_for(const struct target *target, const struct target_use *use,
				 char **obstacle);
/* Pushes an outer header to a service SID, given as in struct service, and leads to `next`. */
struct fwd_node *target_service_node(const struct prefix *service, struct fwd_node *next,
				     char **obstacle);
