/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The map table_ways: each table's chains of ip rules, and the devices that take its packets. */
#pragma once

#include "dataplane/fib/way.h"

/* A set to fill, and then to put in force. */
GHashTable *table_ways_new(void);
/* Takes over the hold on `way`, which may be NULL. */
void table_ways_put(GHashTable *ways, uint32_t table, enum table_way which, struct way *way);
/* Takes over `ways`. Returns whether any table has gained or lost an entry. */
bool table_ways_replace(GHashTable *ways);
void table_ways_stop(void);

bool ip_rules_are_in_use(void);
bool ip_rules_cover(uint32_t table, int family);
