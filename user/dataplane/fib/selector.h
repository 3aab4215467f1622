/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A way that shares flows among its usable branches, by weight. It changes with one write. */
#pragma once

#include "dataplane/fib/way.h"

struct selector {
	struct way way;
	uint32_t group;	 /* or 0 */
	ref_t otherwise; /* while no branch is usable, unless 0 */
	bool has_backups;
};

/* For the way_type of anything that begins with a selector. */
void selector_branch_changed(struct way *way);
void selector_destroy(struct way *way);
/* Gives a new way its cell. It drops everything until it has branches. */
void selector_init(struct selector *selector);

/* A selector over constant branches, or the branch itself if there is only one. */
struct way *selector_of(const struct branch *branches, unsigned int count);
/* `next`, for packets up to `mtu`. */
struct way *selector_with_mtu(struct way *next, uint32_t mtu);

/* Whether any has somewhere else to go when a branch fails. */
bool selectors_have_backups(void);

/* Fills `group` so that each branch gets its share of the flows. */
void group_build(struct group_entry *group, const struct branch *const *members,
		 unsigned int count);
