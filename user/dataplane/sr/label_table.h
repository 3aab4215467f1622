/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The label table, and the contexts of mirrored nodes. */
#pragma once

#include "dataplane/fib/fwd_node.h"

/* It belongs to the caller, as do its ways, and starts zeroed. */
struct label_claim {
	struct context_label key; /* context 0 is this node's own table */
	struct fwd_node *node;	  /* NULL while it claims nothing */
	struct fwd_node
		*plain; /* for this node's own stacks: `way`, unless steering overrides it */
};

/* The number of a context, which may be NULL. */
uint32_t label_context(const char *name);
/* Makes, moves or updates a claim. A later claim of one label takes it from an earlier one. */
void label_claim(struct label_claim *claim, struct context_label key, struct fwd_node *node,
		 struct fwd_node *plain);
void label_withdraw(struct label_claim *claim);
void label_kernel_changed(uint32_t label);

/* What a packet with `label` on top is given to, not held; or NULL. */
const struct fwd_node *label_table_find(uint32_t label);
/* Follows this node's entry for `label`. */
struct fwd_node *label_resolver_get(uint32_t label);
