/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Local SIDs. */
#pragma once

#include "dataplane/fib/installer.h"
#include "dataplane/fib/way.h"
#include "maps.h"

/* Tells an entry its flavours, and where its block, its CSID and its argument are. */
void sid_entry_set_bits(struct sid_entry *entry, const struct prefix *sid, unsigned int flavors,
			unsigned int block_bits);
/* As way_entry(), with as much of the entry as packets will read. */
struct way *sid_entry_way(const struct sid_entry *entry, struct way *next);
