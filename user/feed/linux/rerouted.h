/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Linux routes the next hop of an End.X, End.DX4 or End.DX6 like a destination, for each packet.
 * srbpf sends straight to it, and so takes the SID over only while that comes to the same.
 */
#pragma once

#include "kernel/mirror.h"
#include "model/model.h"

/* Why srbpf must leave the SID to the kernel, newly allocated; or NULL. */
char *route_rerouting(const struct route_key *key, const struct kernel_route *route,
		      const struct model *model);

void rerouted_route_changed(const struct route_key *key);
void rerouted_rules_changed(void);
/* Calls `read` for each SID whose answer those changes may have altered. */
void rerouted_settle(void (*read)(const struct route_key *key));
void rerouted_stop(void);
