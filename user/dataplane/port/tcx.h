/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A link's tcx hooks, which Linux has from 6.6. Their programs run before any tc filter, and need
 * no qdisc that another tool could delete. They are attached without a BPF link, and so stay when
 * the daemon ends. `side` is PROGRAM_TC or PROGRAM_EGRESS.
 */
#pragma once

#include "dataplane/port/program.h"

enum {
	TCX_MAX_PROGRAMS = 64
};

/* In the order in which they run. */
struct tcx_programs {
	uint32_t count;
	uint32_t ids[TCX_MAX_PROGRAMS];
};

bool tcx_is_available(void);
struct tcx_programs tcx_list(int ifindex, enum program side);

/* Each returns 0 or an errno. Only tcx_replace() does not wait for an RCU grace period. */
int tcx_prepend(int ifindex, enum program side);
int tcx_replace(int ifindex, enum program side, uint32_t old);
int tcx_remove(int ifindex, enum program side, uint32_t id);
