// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/policy.h"

#include "base/collections.h"
#include "dataplane/sr/onward.h"
#include "dataplane/sr/policy_group.h"
#include "dataplane/sr/sid.h"
#include "dataplane/sr/stack.h"
#include "model/mpls.h"

/* In order of colour, then of endpoint. */
static GTree *by_color;

static int color_endpoint_compare(const void *first, const void *second)
{
	const struct policy *a = first, *b = second;

	if (a->color != b->color)
		return a->color < b->color ? -1 : 1;
	return addr_compare(&a->endpoint, &b->endpoint);
}

struct policy_state *policy_find(uint32_t color, const struct addr *endpoint)
{
	struct policy key = { .color = color, .endpoint = *endpoint };

	return by_color ? g_tree_lookup(by_color, &key) : NULL;
}

GPtrArray *policies_of_color(uint32_t color)
{
	GTreeNode *node =
		by_color ? g_tree_lower_bound(by_color, &(struct policy){ .color = color }) : NULL;
	GPtrArray *policies = g_ptr_array_new();

	for (; node && ((struct policy *)g_tree_node_key(node))->color == color;
	     node = g_tree_node_next(node))
		g_ptr_array_add(policies, g_tree_node_value(node));
	return policies;
}

/* Another policy may have taken this one's colour and endpoint in the same change. */
static void unindex(const struct policy_state *state)
{
	if (state->policy && g_tree_lookup(by_color, state->policy) == state)
		g_tree_remove(by_color, state->policy);
	installer_announce(TOPIC_POLICIES);
	color_steering_changed();
}

static void set_policy(struct policy_state *state, const struct policy *policy)
{
	by_color = by_color ?: g_tree_new(color_endpoint_compare);
	if (state->policy == policy)
		return;
	unindex(state);
	state->policy = policy;
	g_tree_replace(by_color, (void *)policy, state);
}

/* §8.3. With an SRv6 BSID it is End.B6.Encaps or End.BM, as the active path's lists have it. */
static void bind_sid(struct policy_state *state)
{
	const struct segment *bsid = &state->policy->bsid;
	struct fwd_node *into = policy_group_get(state, &(struct service){ .drops = true });
	struct sid_entry sid = { .next = into->ref,
				 .counter = state->match.counter,
				 .prefix_len = 128 };
	struct prefix host = prefix_of(&bsid->sid, 128);

	match_set_node(&state->match, sid_entry_node(&sid, into));
	match_claim(&state->match, RANK_SID, TABLE_MAIN, &host);
}

static void bind_label(struct policy_state *state)
{
	struct stack_plan pop = { .replaces_top = true, .counter = state->match.counter };
	struct context_label key = {};

	installer_follow(TOPIC_MPLS);
	label_resolve(state->policy->bsid.label, model_mpls(installed_model())->srgb, &key.label,
		      NULL);
	match_set_node(&state->match,
		       stack_node(&pop, NULL,
				  policy_group_get(state, &(struct service){ .drops = true })));
	label_claim(&state->label, key, state->match.node, state->match.node);
}

static int by_preference(const void *a, const void *b)
{
	return path_compare((*(struct path_state *const *)a)->path,
			    (*(struct path_state *const *)b)->path);
}

static void install(struct object *object)
{
	const struct policy *policy = (const struct policy *)object;
	struct policy_state *state = match_begin(object, sizeof(*state));

	set_policy(state, policy);
	state->paths = state->paths ?: g_ptr_array_new();
	g_ptr_array_sort(state->paths, by_preference);
	policy_groups_rebuild(state);
	state->plain = state->plain ?: policy_group_get(state, &(struct service){});

	if (!policy->bsid.label)
		label_withdraw(&state->label);
	if (!policy->bsid.sid.family)
		fib_withdraw(&state->match.claim);
	if (policy->bsid.sid.family)
		bind_sid(state);
	else if (policy->bsid.label)
		bind_label(state);
	else
		match_set_node(&state->match, NULL);
}

static void uninstall(struct object *object)
{
	struct policy_state *state = object->installed;

	unindex(state);
	for (unsigned int i = 0; i < state->paths->len; i++)
		((struct path_state *)state->paths->pdata[i])->policy = NULL;
	policy_groups_orphan(state);
	label_withdraw(&state->label);
	fwd_release(state->plain);
	g_ptr_array_unref(state->paths);
	match_uninstall(object);
}

char *list_invalid(const struct list_state *list)
{
	if (!list->node)
		return g_strdup(list->obstacle ?: "its policy has gone");
	if (!list->node->usable)
		return fwd_obstacle(list->node) ?:
			       g_strdup("its first segment has no usable next hop");
	return list->stranded ? onward_obstacle(list->onward) : g_strdup(list->down);
}

static bool path_is_valid(const struct path_state *path)
{
	for (unsigned int i = 0; i < path->lists->len; i++) {
		const struct list_state *list = path->lists->pdata[i];

		if (list->node && list->node->usable && !list->stranded && !list->down)
			return true;
	}
	return false;
}

const struct path_state *policy_active_path(const struct policy_state *policy)
{
	for (unsigned int i = 0; i < policy->paths->len; i++)
		if (path_is_valid(policy->paths->pdata[i]))
			return policy->paths->pdata[i];
	return NULL;
}

static char *inactive(const struct object *object)
{
	const struct policy_state *state = object->installed;

	if (!policy_active_path(state))
		return g_strdup(state->paths->len ? "it has no valid path" : "it has no path");
	return state->match.claim.node ? fib_rival(&state->match.claim) : NULL;
}

const struct installer policy_installer = {
	.install = install,
	.uninstall = uninstall,
	.inactive = inactive,
	.counted = true,
};
