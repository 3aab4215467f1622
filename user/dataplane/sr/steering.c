// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/steering.h"

#include "base/collections.h"
#include "dataplane/fib/resolver.h"
#include "dataplane/sr/nexthops.h"
#include "dataplane/sr/policy_group.h"
#include "dataplane/sr/sid.h"
#include "dataplane/sr/stack.h"
#include "dataplane/sr/target.h"
#include "model/compress.h"
#include "model/feed.h"
#include "model/target.h"

static struct policy_state *policy_named(const char *name)
{
	return model_find_named(installed_model(), KIND_POLICY, name)->installed;
}

static struct fwd_node *policy_node(const struct target *target, struct service service)
{
	service.drops = true;
	return target->policy ? policy_group_get(policy_named(target->policy), &service) :
				color_steering_get(target, &service);
}

/* Leads to `next`, or to `fallback` while `next` has no valid policy (RFC 9256 §8.1). */
static struct fwd_node *with_fallback(struct route_entry entry, struct fwd_node *next,
				      struct fwd_node *fallback)
{
	struct fwd_node *node;

	entry.next = next->ref;
	entry.fallback = fallback ? fallback->ref : 0;
	node = fwd_entry(REF_ROUTE, &entry, sizeof(entry), next);
	fwd_keep(node, fallback);
	return node;
}

/* Best effort for a service label is this node's own LSP to the endpoint, if it has one. */
static struct fwd_node *label_then_policy(const struct target *target)
{
	const struct addr *endpoint = target->policy ?
					      &policy_named(target->policy)->policy->endpoint :
					      &target->endpoint;
	struct stack_plan push = {
		.labels = &(GArray){ .data = (char *)&target->service.label, .len = 1 },
		.flags = stack_pseudowire_flags(target),
	};

	if (target->policy)
		installer_follow(TOPIC_POLICIES);
	return stack_node(&push, NULL,
			  with_fallback((struct route_entry){},
					policy_node(target, (struct service){ .routed = true }),
					resolver_get_lsp(endpoint)));
}

/* Best effort for a service SID is the shortest path to it. */
static struct fwd_node *straight_to(const struct addr *sid, char **obstacle)
{
	struct prefix host = prefix_of(sid, 128);

	return target_service_node(&host, resolver_get(sid), obstacle);
}

struct fwd_node *steering_into_policy(const struct target *target, const struct prefix *service_sid,
				      char **obstacle)
{
	struct prefix sid = { service_sid ? service_sid->addr : target->service.sid, 128 };

	if (target->service.label && !service_sid)
		return label_then_policy(target);
	if (!sid.addr.family)
		return policy_node(target, (struct service){});
	return with_fallback((struct route_entry){},
			     policy_node(target, (struct service){ .sid = sid }),
			     straight_to(&sid.addr, obstacle));
}

/*
 * Routes whose service SIDs have one locator share one group of the policy, and each brings its own
 * SID. That stops once any key is configured: a policy may then sign, and an HMAC covers the
 * service SID too.
 */
static struct prefix shared_service(const struct addr *sid)
{
	struct prefix locator;

	installer_follow(TOPIC_KEYS);
	if (g_hash_table_size(model_objects(installed_model(), KIND_KEY)))
		return prefix_of(sid, 128);
	locator_of(sid, &locator);
	return locator;
}

/* Midpoint protection: does for a neighbour that is down what its End would have done. */
static struct fwd_node *stand_in(const void *context)
{
	const struct prefix *locator = context;
	struct sid_entry entry = { .flags = SID_STAND_IN };
	struct structure structure;

	installer_follow(TOPIC_STRUCTURES);
	if (structure_of(installed_model(), &locator->addr, &structure) &&
	    structure.flavors & FLAVOR_NEXT_CSID &&
	    locator->len == structure.block_bits + structure.node_bits)
		sid_entry_set_bits(&entry, locator, FLAVOR_NEXT_CSID, structure.block_bits);
	return sid_entry_node(&entry, NULL);
}

static struct fwd_node *plain_node(struct match *match, const struct target *target,
				   const struct route_key *key)
{
	struct hop_plan plan = { .skip = stand_in, .context = key ? &key->prefix : NULL };
	struct target_use use = {
		.kernel_table = key && object_is_in_kernel(match->claim.object) ? key->table : 0,
	};

	if (target_is_given(target) || !key || key->prefix.addr.family != AF_INET6)
		return target_node_for(target, &use, &match->obstacle);
	return nexthops_node_for(target->nexthops, &plan, &match->obstacle);
}

struct fwd_node *steering_node(struct match *match, const struct target *target,
			       const struct route_key *key)
{
	struct route_entry entry = { .counter = match->counter };
	const struct addr *sid = &target->service.sid;

	if (!target_has_policy(target) || target->service.label)
		return match_counted(match, plain_node(match, target, key));
	if (sid->family) {
		memcpy(&entry.service, sid->bytes, sizeof(entry.service));
		return with_fallback(
			entry, policy_node(target, (struct service){ .sid = shared_service(sid) }),
			straight_to(sid, &match->obstacle));
	}
	return with_fallback(entry, policy_node(target, (struct service){ .routed = key }),
			     key ? resolver_get_covering(key) : fwd_lookup());
}
