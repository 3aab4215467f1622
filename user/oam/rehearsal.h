/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Asks the pipeline where an MPLS echo request would go, so that its hash is written only once. */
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
 * For the flow of `request`, but to `destination`, under `labels` of which `way` takes the first.
 * Nothing is sent or counted. False if it would not leave.
 */
bool rehearse_request(struct rehearsal *left, const struct fwd_node *node,
		      const struct label_stack *labels, const struct ip_packet *request,
		      const struct addr *destination);
