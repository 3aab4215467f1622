/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The map `table_nodes`. For each routing table it has the compiled ip rules, and the devices
 * through which the kernel can be handed that table's packets.
 */
#pragma once

#include "dataplane/fib/fwd_node.h"

/* Returns an empty set, to fill and then to give to table_nodes_replace(). */
GHashTable *table_nodes_new(void);
/* Takes over the hold on `node`, which may be NULL. */
void table_nodes_put(GHashTable *nodes, uint32_t table, enum table_node which,
		     struct fwd_node *node);
/* Takes over `nodes`, and puts it in force. Returns whether any entry has come or gone. */
bool table_nodes_replace(GHashTable *nodes);
void table_nodes_stop(void);

bool ip_rules_are_in_use(void);
bool ip_rules_cover(uint32_t table, int family);
