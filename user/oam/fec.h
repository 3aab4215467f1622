/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What this node knows of a FEC (RFC 8029 §4.4.1, RFC 8287 §7.4). */
#pragma once

#include "kernel/mirror.h"
#include "oam/lsp_message.h"

/* Whether the segment ends here. `label` was popped for it, and may be implicit null. */
enum return_code fec_check_end(const struct fec *fec, uint32_t label, const struct link *ingress);
/* Whether `label` is this node's label for the FEC. */
enum return_code fec_check_transit(const struct fec *fec, uint32_t label);
/* This node's label for the FEC, or 0. */
label_t fec_label(const struct fec *fec);

/* `link` may be NULL. */
bool link_has_address(const struct link *link, const struct addr *addr);
bool host_has_address(const struct addr *addr);
