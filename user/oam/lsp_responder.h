/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Answers MPLS echo requests (RFC 8029 §4.4 and §4.5). */
#pragma once

#include "maps.h"

enum lsp_outcome {
	LSP_ANSWERED,
	LSP_UNANSWERED, /* it asked for no reply that this node can give */
	LSP_MALFORMED,	/* whether or not a reply said so */
	LSP_SUPPRESSED,
	LSP_OUTCOMES,
};

/* `when` it came, in nanoseconds since 1970. */
enum lsp_outcome lsp_respond(const struct punt *punt, __s64 when);
