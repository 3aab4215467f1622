/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Where a node sends a labelled packet, and under which labels (RFC 8029 §3.4.2). */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "kernel/mirror.h"

struct downstream {
	struct neighbor_key to;
	bool is_edge;
	/* What takes the place of the top label. A pop leaves implicit null (RFC 8287 §7.3). */
	unsigned int count;
	uint32_t labels[MAX_STACK_DEPTH];
};

/* Returns an array of struct downstream: the paths in use, except any that go through SRv6. */
GArray *downstreams_of(const struct fwd_node *node);
/* Returns the labels on the node's first path, if any, even if that is through a UDP tunnel. */
struct downstream downstream_labels(const struct fwd_node *node);
/*
 * Returns false for the labels that are not segments: a Router Alert, an entropy label and its
 * indicator.
 */
bool downstream_has_segment(const struct downstream *next, unsigned int index);
/* Whether the node only pops the top label, and has what is under it looked up. */
bool fwd_only_pops(const struct fwd_node *node);
