/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The ways into a policy. A variant is a selector over all the lists of all its paths, with a tier
 * for each path, so the active path changes with one write however much is steered into it. There
 * is one for each kind of service that follows the lists.
 */
#pragma once

#include "dataplane/sr/policy.h"

/* It compares as memory, so unused bytes are zero. */
struct service {
	/*
	 * A SID that follows each list. A host prefix is that very SID. A shorter one is its
	 * locator, and each packet brings the SID from its route.
	 */
	struct prefix sid;
	bool drops;  /* heed drop-upon-invalid, as a constituent does not */
	bool routed; /* a second lookup would only find the same route, or a far node's label */
};

/* Of any node's SID. Returns false if its structure is unknown, and the locator a guess. */
bool locator_of(const struct addr *sid, struct prefix *locator);

/* While the policy is invalid, it leads to REASON_NO_POLICY, or drops as REASON_POLICY_INVALID. */
struct fwd_node *policy_group_get(struct policy_state *policy, const struct service *service);
void policy_groups_rebuild(struct policy_state *policy);
/* Their policy, or their list, is going, though they may be held for a moment longer. */
void policy_groups_orphan(struct policy_state *policy);
void gates_orphan(struct list_state *list);

/* §8.4 and §8.8: the first valid one of the policies that a target's colours allow. */
struct fwd_node *color_steering_get(const struct target *target, const struct service *service);
/* Policies have come or gone. */
void color_steering_changed(void);
