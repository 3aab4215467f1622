/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What became of a probe. */
#pragma once

#include <jansson.h>

#include "oam/icmp_reply.h"

enum status {
	STATUS_REPLY,	/* from the destination, or the LSP's egress */
	STATUS_TRANSIT, /* from a hop on the way */
	STATUS_ERROR,
	STATUS_UNSENT,
	STATUS_TIMEOUT,
};

struct response {
	enum status status;
	bool tunnelled;		       /* it is about the header of a tunnel */
	const struct lsp_message *lsp; /* or NULL */
	json_t *details;	       /* as docs/oam.md lists them */
};

/* With `is_udp`, port unreachable counts as the destination's reply. */
struct response response_to_icmp(const struct icmp_reply *reply, int family, bool is_udp);
struct response response_to_lsp(const struct lsp_message *reply, const struct lsp_message *request);
const char *status_name(enum status status);
