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

#include "dataplane/fib.h"
#include "kernel/rules.h"

enum {
	/* Of one family. Each makes a few conditions, and a packet's are bounded. */
	MAX_FOLLOWED_RULES = MAX_CONDITIONS / 4
};

/* The rules, or the ports or VRFs that they name, have changed. */
void ip_rules_invalidate(void);
/* One of the kernel's labels has been taken over, or given back. */
void ip_rules_count_label(int step);
/* Returns whether any table has gained or lost its chain. */
bool ip_rules_settle(void);
void ip_rules_stop(void);

bool ip_rules_are_in_use(void);
bool ip_rules_cover(uint32_t table, int family);
/* Whether a table of this family has too many rules, and its packets are left to the kernel. */
bool ip_rules_overflow(int family);
/* Whether the kernel alone can tell what the rule does with a packet that has arrived. */
bool ip_rule_needs_kernel(const struct ip_rule *rule);

/* Of struct ip_rule, in order. */
GPtrArray *ip_rules_of(int family);
/* Whether a packet with no mark meets all its conditions but for `from`, and before any `not`. */
bool ip_rule_fits(const struct ip_rule *rule, const char *iif, const struct link *vrf,
		  const struct addr *to);
/* What a rule does with a packet that meets it: the table that it looks in, or why it drops it. */
uint32_t ip_rule_table(const struct ip_rule *rule, const struct link *vrf);
enum reason ip_rule_refusal(const struct ip_rule *rule);
/* The rule that is tried after that, if it has not decided. */
unsigned int ip_rule_successor(const GPtrArray *rules, unsigned int index);
