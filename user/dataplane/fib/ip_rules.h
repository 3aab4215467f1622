/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What one of the kernel's ip rules does with a packet. Whatever walks them goes by these. */
#pragma once

#include "kernel/mirror.h"
#include "kernel/rules.h"
#include "reasons.h"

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
