/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Steering into a target, and what becomes of the traffic while its policy is invalid. */
#pragma once

#include "dataplane/fib/match.h"

/*
 * Returns a node that counts and steers, never NULL. `key` is the route that steers, whose traffic
 * falls back to the route that covers it. Without a key, IP falls back to a lookup of its own
 * destination.
 */
struct fwd_node *steering_node(struct match *match, const struct target *target,
			       const struct route_key *key);

/* For a target with a policy or a colour, and traffic that is not steered by a route or a rule. */
struct fwd_node *steering_into_policy(const struct target *target, const struct prefix *service_sid,
				      char **obstacle);
