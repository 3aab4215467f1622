/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What one of the kernel's ip rules does with a packet. The compiler of chains and the daemon's own
 * lookups both use these functions, so that they agree.
 */
#pragma once

#include "kernel/mirror.h"
#include "kernel/rules.h"
#include "reasons.h"

/* Returns the family's struct ip_rule, in the order in which they are tried. */
GPtrArray *ip_rules_of(int family);
/* Whether an unmarked packet meets the rule's conditions, leaving aside `from` and `not`. */
bool ip_rule_fits(const struct ip_rule *rule, const char *iif, const struct link *vrf,
		  const struct addr *to);
/* What a rule does with a packet that meets it: the table that it looks in, or why it drops it. */
uint32_t ip_rule_table(const struct ip_rule *rule, const struct link *vrf);
enum reason ip_rule_refusal(const struct ip_rule *rule);
/* Returns the index of the rule to try next, when this one was met but has not decided. */
unsigned int ip_rule_successor(const GPtrArray *rules, unsigned int index);
