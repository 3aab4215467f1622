/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The sets of addresses by which the boundary of the SR domain filters packets. */
#pragma once

#include "dataplane/fib/installer.h"
#include "maps.h"

/*
 * Keeps a prefix in a set. It belongs to the caller, and starts zeroed. Several holds may have the
 * same prefix.
 */
struct domain_hold {
	enum domain_set set; /* 0 while it holds nothing */
	struct prefix prefix;
	uint8_t zero[2];
};

void domain_hold(struct domain_hold *hold, enum domain_set set, const struct prefix *prefix);
void domain_release(struct domain_hold *hold);
/* Whether any `domain` object is configured. The object being installed follows TOPIC_DOMAIN. */
bool domain_is_declared(void);
