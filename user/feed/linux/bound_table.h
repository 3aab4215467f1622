/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Linux's End.T, and its End.DT6 with no `vrftable`, use their table for one lookup, where srbpf
 * moves the packet into it. That comes to the same unless the table has a route that looks the
 * packet up again: a SID, or an encapsulation that is left to the kernel.
 */
#pragma once

#include "kernel/mirror.h"
#include "model/model.h"

/* Why such a SID is the kernel's, newly allocated; or NULL. */
char *bound_table_objection(const struct kernel_route *route, const struct model *model);
/* Returns whether that may have changed for any SID. */
bool bound_table_route_changed(const struct route_key *key, const struct model *model);
void bound_tables_stop(void);
