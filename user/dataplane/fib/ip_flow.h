/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The daemon's own walk through the ip rules, for a packet that it knows beforehand. */
#pragma once

#include "dataplane/fib/fib.h"

/*
 * The packet has no mark, and came in by no port in particular. The struct has no padding, so it
 * can be compared as memory.
 */
struct ip_flow {
	uint32_t table;
	struct addr source; /* or none */
	struct addr destination;
	bool steering; /* as for fib_lookup() */
	bool is_outer; /* this node's encapsulation, which Linux lets go on from a VRF to main */
};

struct fib_result ip_flow_lookup(const struct ip_flow *flow);
