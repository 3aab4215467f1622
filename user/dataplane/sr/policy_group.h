/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The nodes that lead into a policy. A policy's group is a next-hop group over all the lists of all
 * its paths, with a tier for each path, so the active path changes with one write however much is
 * steered into it. The headers depend on the service that follows the lists, so a policy has a
 * group for each struct service in use.
 */
#pragma once

#include "dataplane/sr/policy.h"

/* This is compared as memory, so unused bytes must be zero. */
struct service {
	/*
	 * A SID that follows each list. A host prefix is that very SID. A shorter one is its
	 * locator, and each packet brings the SID from its route.
	 */
	struct prefix sid;
	bool drops; /* obey drop-upon-invalid, which a composite path's constituent does not */
	/* Looking the packet up again would find the same route, or another node's label. */
	bool routed;
};

/*
 * Finds the locator of any node's SID. Returns false if its structure is unknown, in which case the
 * locator is a guess.
 */
bool locator_of(const struct addr *sid, struct prefix *locator);

/*
 * While the policy is invalid, its group leads to REASON_NO_POLICY, for which a route takes its
 * fallback. With drop-upon-invalid it leads to REASON_POLICY_INVALID, which drops.
 */
struct fwd_node *policy_group_get(struct policy_state *policy, const struct service *service);
void policy_groups_rebuild(struct policy_state *policy);
/*
 * These detach nodes from a policy or a list that is going. Others may hold the nodes for a moment
 * longer.
 */
void policy_groups_orphan(struct policy_state *policy);
void gates_orphan(struct list_state *list);

/*
 * Returns a node that leads to the first valid policy that a target's colours allow (§8.4, §8.8).
 */
struct fwd_node *color_steering_get(const struct target *target, const struct service *service);
/* Policies have come or gone. */
void color_steering_changed(void);
