/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Local SIDs. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "dataplane/fib/installer.h"
#include "maps.h"

/* Tells an entry its flavours, and where its block, its CSID and its argument are. */
void sid_entry_set_bits(struct sid_entry *entry, const struct prefix *sid, unsigned int flavors,
			unsigned int block_bits);
/* As fwd_entry(), with as much of the entry as packets will read. */
struct fwd_node *sid_entry_node(const struct sid_entry *entry, struct fwd_node *next);
