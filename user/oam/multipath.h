/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Divides a request's multipath set among a reply's mappings (RFC 8029 §3.4.1.1.1). */
#pragma once

#include "oam/lsp_message.h"

struct multipath_member {
	struct addr address; /* none if it is a label */
	uint32_t label;
};

/* Returns the index of the mapping that a member leads to, or -1. */
typedef int multipath_mapping_t(const struct multipath_member *member, void *context);

/* `family` is the request's. Of a large set only the first members are tried, as §4.5 allows. */
void multipath_share(const struct multipath *offered, int family, struct lsp_message *reply,
		     multipath_mapping_t *mapping_of, void *context);
