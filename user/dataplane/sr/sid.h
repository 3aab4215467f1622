/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Local SIDs. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "dataplane/fib/installer.h"
#include "maps.h"

/* Sets an entry's flavours, and the positions of its block, its CSID and its argument. */
void sid_entry_set_bits(struct sid_entry *entry, const struct prefix *sid, unsigned int flavors,
			unsigned int block_bits);
/* Like fwd_entry(), but stores only as much of the entry as packets will read. */
struct fwd_node *sid_entry_node(const struct sid_entry *entry, struct fwd_node *next);
