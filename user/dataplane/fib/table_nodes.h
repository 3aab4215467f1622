/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The map table_nodes: each table's chains of ip rules, and the devices that take its packets. */
#pragma once

#include "dataplane/fib/fwd_node.h"

/* A set to fill, and then to put in force. */
GHashTable *table_nodes_new(void);
/* Takes over the hold on `way`, which may be NULL. */
void table_nodes_put(GHashTable *nodes, uint32_t table, enum table_node which,
		     struct fwd_node *node);
/* Takes over `ways`. Returns whether any table has gained or lost an entry. */
bool table_nodes_replace(GHashTable *nodes);
void table_nodes_stop(void);

bool ip_rules_are_in_use(void);
bool ip_rules_cover(uint32_t table, int family);
