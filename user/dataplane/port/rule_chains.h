/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The kernel's ip rules, compiled for each table that packets arrive in. With the rules
 *
 *	999	to fc00:0:1::/48 lookup 90
 *	1000	l3mdev
 *	32766	lookup main
 *
 * a packet in the main table meets "is it to fc00:0:1::/48?", then perhaps "has table 90 a route?",
 * and then "has the main table?". One in a VRF ends at the VRF's table instead. A table whose chain
 * comes to no more than its own lookup gets none, and its packets pay nothing.
 *
 * The host's addresses, and the SIDs and steering routes that are srbpf's own, come before any
 * rule.
 */
#pragma once

#include "dataplane/fib/fib.h"
#include "kernel/rules.h"

enum {
	/* Of one family. Each makes a few conditions, and a packet's are bounded. */
	MAX_FOLLOWED_RULES = MAX_CONDITIONS / 4
};

/* The rules, or the ports or VRFs that they name, have changed. */
void ip_rules_invalidate(void);
/*
 * Counts the kernel's labels that srbpf serves: `step` is 1 for one taken over, -1 for one given
 * back.
 */
void ip_rules_count_label(int step);

/* Whether a table of this family has too many rules, and its packets are left to the kernel. */
bool ip_rules_overflow(int family);
/* Whether the kernel alone can tell what the rule does with a packet that has arrived. */
bool ip_rule_needs_kernel(const struct ip_rule *rule);
