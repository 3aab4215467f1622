/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How an MPLS echo request is judged (RFC 8029 §4.4, RFC 8287 §7). */
#pragma once

#include "dataplane/fib/downstream.h"
#include "oam/lsp_message.h"
#include "slowpath/packet.h"

/* How a request came. */
struct arrival {
	const struct link *link;	/* Interface-I; NULL if it is this node's own */
	struct label_stack labels;	/* Stack-R */
	bool popped;			/* of that only the bottom is known */
	const struct ip_packet *packet; /* what was under it */
};

/* Gives `reply` its return code and its mappings. */
void lsp_judge(const struct lsp_message *request, const struct arrival *arrival,
	       struct lsp_message *reply);

/*
 * For a packet that goes to `next`, with the `count` entries `under` the label that takes it
 * there.
 */
struct lsp_mapping mapping_to(const struct downstream *next, const uint32_t *under,
			      unsigned int count);
/* §3.4: asks for mappings, and vouches for nothing. */
struct lsp_mapping mapping_to_all_routers(int family);
