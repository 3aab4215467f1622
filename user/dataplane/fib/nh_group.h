/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Next-hop groups: nodes that share flows among their usable children, by weight. A group's
 * reference is an indirect next hop, so a change of members is published with one write.
 */
#pragma once

#include "dataplane/fib/fwd_node.h"

struct nh_group {
	struct fwd_node node;
	uint32_t group;	 /* its entry in POOL_GROUPS; 0 while it uses one child or none */
	ref_t otherwise; /* where packets go while no child is usable, unless 0 */
	bool has_backups;
};

/* These go in the fwd_type of any node that begins with a struct nh_group. */
void nh_group_child_changed(struct fwd_node *node);
void nh_group_destroy(struct fwd_node *node);
/* Gives a new group its indirect next hop. It drops everything until it has children. */
void nh_group_init(struct nh_group *nh_group);

/* Returns a group whose children never change, or the child itself if there is only one. */
struct fwd_node *nh_group_of(const struct fwd_child *children, unsigned int count);
/* Returns a node that leads to `next`, and lowers the MTU to `mtu`. */
struct fwd_node *nh_group_with_mtu(struct fwd_node *next, uint32_t mtu);

/* Whether any group has a lower tier or a fallback to move to when a child fails. */
bool nh_groups_have_backups(void);

/* Fills `group` so that each member gets its share of the flows. */
void group_build(struct group_entry *group, const struct fwd_child *const *members,
		 unsigned int count);
