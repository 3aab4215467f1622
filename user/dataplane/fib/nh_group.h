/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A way that shares flows among its usable branches, by weight. It changes with one write. */
#pragma once

#include "dataplane/fib/fwd_node.h"

struct nh_group {
	struct fwd_node node;
	uint32_t group;	 /* or 0 */
	ref_t otherwise; /* while no branch is usable, unless 0 */
	bool has_backups;
};

/* For the fwd_type of anything that begins with a selector. */
void nh_group_child_changed(struct fwd_node *node);
void nh_group_destroy(struct fwd_node *node);
/* Gives a new way its cell. It drops everything until it has branches. */
void nh_group_init(struct nh_group *nh_group);

/* A selector over constant branches, or the branch itself if there is only one. */
struct fwd_node *nh_group_of(const struct fwd_child *children, unsigned int count);
/* `next`, for packets up to `mtu`. */
struct fwd_node *nh_group_with_mtu(struct fwd_node *next, uint32_t mtu);

/* Whether any has somewhere else to go when a branch fails. */
bool nh_groups_have_backups(void);

/* Fills `group` so that each branch gets its share of the flows. */
void group_build(struct group_entry *group, const struct fwd_child *const *members,
		 unsigned int count);
