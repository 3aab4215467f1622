/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Linux's seg6local actions, as SIDs. */
#pragma once

#include "kernel/mirror.h"
#include "model/model.h"

/* The link that has an action's next hop, or 0. */
int link_towards(const struct kernel_hop *hop);
/* Fills in a SID from object_begin(). `source` is as for set_outer_header(). */
bool fill_sid(struct sid *sid, const struct route_key *key, const struct kernel_route *route,
	      const struct model *model, const struct addr *source, GError **error);
