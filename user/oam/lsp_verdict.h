/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Chooses the return code and the mappings for an MPLS echo request (RFC 8029 §4.4, RFC 8287 §7).
 */
#pragma once

#include "dataplane/fib/downstream.h"
#include "oam/lsp_message.h"
#include "slowpath/packet.h"

/* How a request arrived. */
struct arrival {
	const struct link *link;   /* Interface-I; NULL if this node sent it to itself */
	struct label_stack labels; /* Stack-R */
	bool popped;		   /* the labels were popped, and only the bottom one is known */
	const struct ip_packet *packet; /* the packet under the labels */
};

/* Gives `reply` its return code and its mappings. */
void lsp_judge(const struct lsp_message *request, const struct arrival *arrival,
	       struct lsp_message *reply);

/*
 * The mapping of a packet that goes to `next`. The `count` entries of `under` lie below the label
 * that takes it there.
 */
struct lsp_mapping mapping_to(const struct downstream *next, const uint32_t *under,
			      unsigned int count);
/*
 * §3.4: a request with this mapping asks for mappings, but states nothing for the responder to
 * check.
 */
struct lsp_mapping mapping_to_all_routers(int family);
