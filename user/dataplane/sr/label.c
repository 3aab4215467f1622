// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Installs incoming labels, and the SR-MPLS segments that each come down to one such label. */
#include "model/label.h"
#include "dataplane/fib/match.h"
#include "dataplane/fib/resolver.h"
#include "dataplane/port/rule_chains.h"
#include "dataplane/sr/label_table.h"
#include "dataplane/sr/nexthops.h"
#include "dataplane/sr/stack.h"
#include "dataplane/sr/target.h"
#include "model/feed.h"
#include "model/kind.h"
#include "model/mpls.h"
#include "model/target.h"

struct label_state {
	struct match match;
	struct label_claim claim;
	struct fwd_node *override; /* steering that overrides a Prefix-SID, or NULL */
	bool in_kernel;
};

static void claim_label(struct label_state *state, const struct object *object)
{
	const char *context = NULL;
	label_t given = kinds[object->kind]->label(object, &context);
	struct context_label key = { .context = label_context(context) };

	if (given & LABEL_INDEX)
		installer_follow(TOPIC_MPLS);
	label_resolve(given, model_mpls(installed_model())->srgb, &key.label, NULL);
	label_claim(&state->claim, key, state->override ?: state->match.node, state->match.node);
}

/* A bare pop in a mirrored node's context exposes another label of that node, not one of ours. */
static const char *next_context(const struct label *label)
{
	if (label->mirrors)
		return label->mirrors;
	return table_is_given(&label->table) || label->target.nexthops->len ? NULL : label->context;
}

/* The NEXT operation of RFC 8402. What the pop exposes belongs to the table that it goes to. */
static struct fwd_node *pop_node(struct match *match, const struct label *label)
{
	const GArray *nexthops = label->target.nexthops;
	struct stack_plan plan = { .replaces_top = true, .counter = match->counter };

	if (next_context(label)) {
		plan.flags = STACK_CONTEXT;
		plan.table = label_context(next_context(label));
		return stack_node(&plan, NULL, NULL);
	}
	if (label_carries_frames(label))
		plan.flags = STACK_ETHERNET | stack_pseudowire_flags(&label->target);
	else if (nexthops->len)
		plan.table = nexthops_table(nexthops);
	else if (table_is_given(&label->table))
		plan.table = match_table(match, &label->table);
	else if (object_is_in_kernel(&label->object)) /* whatever the port's table, as in Linux */
		plan.table = TABLE_MAIN;
	if (plan.table && plan.table != TABLE_MAIN)
		plan.flags |= STACK_CUSTOMER;
	return match->obstacle ? NULL : stack_node_over(&plan, nexthops, &match->obstacle);
}

static struct fwd_node *label_node(struct match *match, const struct label *label)
{
	struct stack_plan swap = { .replaces_top = true,
				   .labels = label->swap,
				   .counter = match->counter };
	struct target_use bound = { .replaces_label = true, .counter = match->counter };

	if (label->object.kind != KIND_LABEL || label->pop)
		return pop_node(match, label);
	if (label->swap->len)
		return stack_node_over(&swap, label->target.nexthops, &match->obstacle);
	return target_node_for(&label->target, &bound, &match->obstacle);
}

static void set_in_kernel(struct label_state *state, bool in_kernel)
{
	if (state->in_kernel != in_kernel)
		ip_rules_count_label(in_kernel ? 1 : -1);
	state->in_kernel = in_kernel;
}

static void install_label(struct object *object)
{
	struct label_state *state = match_begin(object, sizeof(*state));

	set_in_kernel(state, object_is_in_kernel(object));
	match_set_node(&state->match, label_node(&state->match, (const struct label *)object));
	claim_label(state, object);
}

static void uninstall(struct object *object)
{
	struct label_state *state = object->installed;

	set_in_kernel(state, false);
	label_withdraw(&state->claim);
	fwd_release(state->override);
	match_uninstall(object);
}

const struct installer label_installer = {
	.install = install_label,
	.uninstall = uninstall,
	.inactive = match_inactive,
	.counted = true,
};

static struct route_key route_of(const struct prefix_sid *sid)
{
	return (struct route_key){ .table = TABLE_MAIN, .prefix = sid->prefix };
}

/* Whether the prefix is one of the host's addresses, or a subnet that the host is on. */
static bool is_local(const struct prefix_sid *sid)
{
	struct route_key key = route_of(sid);
	struct fwd_node *node;
	bool local;

	if (sid->local || sid->nexthops->len)
		return sid->local;
	installer_follow(TOPIC_ADDRESSES);
	node = fib_covering(&key, false).node;
	local = node && (ref_kind(node->ref) == REF_LOCAL ||
			 (ref_kind(node->ref) == REF_ONLINK && !prefix_is_host(&sid->prefix)));
	fwd_release(node);
	return local;
}

/*
 * Forwards towards another node's Prefix-SID (RFC 8402 §3.1.2). With `replaces_top` this is the
 * swap for its label, and without it the push for its prefix.
 */
static struct fwd_node *towards_prefix(struct match *match, const struct prefix_sid *sid,
				       bool replaces_top)
{
	struct route_key key = route_of(sid);
	label_t label = prefix_sid_label(sid);
	bool ip4 = sid->prefix.addr.family == AF_INET;
	struct stack_plan plan = {
		.replaces_top = replaces_top,
		.labels = &(GArray){ .data = (char *)&label, .len = 1 },
		.explicit_null =
			LABEL_GIVEN | (ip4 ? LABEL_IP4_EXPLICIT_NULL : LABEL_IP6_EXPLICIT_NULL),
		.counter = replaces_top ? match->counter : 0,
	};

	return sid->nexthops->len ? stack_node_over(&plan, sid->nexthops, &match->obstacle) :
				    stack_node(&plan, NULL, resolver_get_covering(&key));
}

/*
 * RFC 8402 §3.1.1: a route that steers this very prefix under labels overrides a Prefix-SID of
 * algorithm 0, but not one of any other.
 */
static struct fwd_node *override_of(const struct match *match, const struct prefix_sid *sid)
{
	const struct fib_claim *steering = fib_first_claim(TABLE_MAIN, &sid->prefix);

	if (sid->algorithm != ALGORITHM_SPF)
		return NULL;
	installer_follow(TOPIC_MAIN_ROUTES);
	if (!steering || steering->object->kind != KIND_ROUTE ||
	    !((const struct route *)steering->object)->target.labels->len)
		return NULL;
	return stack_node(&(struct stack_plan){ .replaces_top = true, .counter = match->counter },
			  NULL, fwd_hold(steering->node));
}

static void steer_prefix(struct match *match, const struct prefix_sid *sid)
{
	match->claim.rank = sid->algorithm == ALGORITHM_SPF ? RANK_SPF : RANK_OTHER_ALGORITHM;
	if (sid->algorithm <= ALGORITHM_STRICT_SPF)
		fib_claim(&match->claim, TABLE_MAIN, &sid->prefix,
			  match_counted(match, towards_prefix(match, sid, false)));
}

static void install_prefix_sid(struct object *object)
{
	const struct prefix_sid *sid = (const struct prefix_sid *)object;
	struct label_state *state = match_begin(object, sizeof(*state));
	struct match *match = &state->match;
	struct stack_plan next = { .replaces_top = true, .counter = match->counter };
	struct fwd_node *old_override = state->override;

	state->override = NULL;
	if (is_local(sid)) {
		fib_withdraw(&match->claim);
		match_set_node(match, stack_node(&next, NULL, NULL));
	} else {
		match_set_node(match, towards_prefix(match, sid, true));
		steer_prefix(match, sid);
		state->override = override_of(match, sid);
	}
	claim_label(state, object);
	fwd_release(old_override);
}

/* Losing the prefix to another object is no fault, since the label works all the same. */
static char *prefix_sid_inactive(const struct object *object)
{
	const struct match *match = object->installed;

	return g_strdup(match->obstacle) ?: fwd_obstacle(match->node);
}

const struct installer prefix_sid_installer = {
	.install = install_prefix_sid,
	.uninstall = uninstall,
	.inactive = prefix_sid_inactive,
	.counted = true,
};
