/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The label table, and the contexts of mirrored nodes. */
#pragma once

#include "dataplane/fib/fwd_node.h"

/* An object's claim on a label. It belongs to the caller, as do its nodes, and starts zeroed. */
struct label_claim {
	struct context_label key; /* context 0 is this node's own table */
	struct fwd_node *node;	  /* NULL while it claims nothing */
	/* For the stacks that this node pushes: `node`, without any steering that overrides it. */
	struct fwd_node *plain;
};

/* Returns the number of a named context. NULL gives 0, this node's own table. */
uint32_t label_context(const char *name);
/* Makes, moves or updates a claim. A later claim of one label takes it from an earlier one. */
void label_claim(struct label_claim *claim, struct context_label key, struct fwd_node *node,
		 struct fwd_node *plain);
void label_withdraw(struct label_claim *claim);
void label_kernel_changed(uint32_t label);

/* Returns the node for packets with `label` on top, without a hold; or NULL. */
const struct fwd_node *label_table_find(uint32_t label);
/* Returns a node that leads to this node's entry for `label`, whatever that becomes. */
struct fwd_node *label_resolver_get(uint32_t label);
