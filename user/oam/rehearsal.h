/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Asks the pipeline where an MPLS echo request would go, so the daemon need not repeat its hash. */
#pragma once

#include "dataplane/fib/downstream.h"
#include "oam/lsp_message.h"
#include "slowpath/packet.h"

/* How it would leave. */
struct rehearsal {
	struct neighbor_key to;
	struct label_stack labels;
};

/*
 * Runs the flow of `request` with `destination` in place of its own, under `labels`. `node` is the
 * forwarding node of the top label. Nothing is sent or counted. False if the packet would not
 * leave.
 */
bool rehearse_request(struct rehearsal *left, const struct fwd_node *node,
		      const struct label_stack *labels, const struct ip_packet *request,
		      const struct addr *destination);
