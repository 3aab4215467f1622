/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Operations on a label stack. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "model/objects.h"

struct stack_plan {
	bool replaces_top;     /* or else the labels go on top */
	const GArray *labels;  /* of label_t, in travel order; may be NULL */
	label_t explicit_null; /* for a next hop that asks for it */
	uint8_t flags;	       /* enum stack_flag */
	uint32_t table;
	uint32_t counter;
};

/* The flags for what a target has between its last label and a frame. */
uint8_t stack_pseudowire_flags(const struct target *target);

/*
 * Returns the operation's node for one next hop, which may be NULL. With no `next`, what the
 * operation leaves on top is looked up.
 */
struct fwd_node *stack_node(const struct stack_plan *plan, const struct nexthop *nexthop,
			    struct fwd_node *next);
/*
 * Returns the operation over `nexthops`, each with its own labels. If there are none, the packet
 * follows this node's entry for the first label. It fails as the functions of nexthops.h do.
 */
struct fwd_node *stack_node_over(const struct stack_plan *plan, const GArray *nexthops,
				 char **obstacle);
