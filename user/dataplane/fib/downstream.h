/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Where a way sends a labelled packet, and under which labels (RFC 8029 §3.4.2). */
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

/* Of struct downstream: those in use, but for any that are reached through SRv6. */
GArray *downstreams_of(const struct fwd_node *node);
/* The labels on the first of its paths, even one through a UDP tunnel; or none. */
struct downstream downstream_labels(const struct fwd_node *node);
/* False for the labels that stand for none: a Router Alert, an entropy label and its indicator. */
bool downstream_has_segment(const struct downstream *next, unsigned int index);
/* Whether it pops the top label and goes on with what is under it. */
bool fwd_only_pops(const struct fwd_node *node);
