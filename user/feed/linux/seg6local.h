/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Linux's seg6local actions, as SIDs. */
#pragma once

#include "kernel/mirror.h"
#include "model/model.h"

/* The link that has an action's next hop, or 0. */
int link_towards(const struct kernel_hop *hop);
/* Writes the whole line. `source` is as for say_outer_header(). */
bool say_sid(GString *line, const struct route_key *key, const struct kernel_route *route,
	     const struct model *model, const struct addr *source, GError **error);
