// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/probe_path.h"

#include "base/collections.h"
#include "base/error.h"
#include "dataplane/fib/installer.h"
#include "dataplane/fib/table.h"
#include "dataplane/sr/policy.h"
#include "dataplane/sr/target.h"
#include "dataplane/sync.h"
#include "model/compress.h"
#include "model/target.h"
#include "oam/fec.h"
#include "slowpath/source.h"

/* The target that a probe takes, which may differ from the one that was given. */
typedef struct plan {
	struct target target;
	GArray *made; /* the only array of the target that is not borrowed, or NULL */
} plan_t;

static void plan_clear(struct plan *plan)
{
	g_clear_pointer(&plan->made, g_array_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(plan_t, plan_clear)

static const struct addr *last_segment(const struct target *target)
{
	return &g_array_index(target->segments, struct addr, target->segments->len - 1);
}

static const struct path *active_path(const struct policy *policy)
{
	const struct path_state *active = policy_active_path(policy->object.installed);

	return active ? active->path : NULL;
}

static const struct segment_list *valid_list(const struct path *path, unsigned int turn)
{
	const GPtrArray *lists = ((const struct path_state *)path->object.installed)->lists;
	g_autoptr(GPtrArray) valid = g_ptr_array_new();

	for (unsigned int i = 0; i < lists->len; i++) {
		struct list_state *list = lists->pdata[i];
		g_autofree char *invalid = list_invalid(list);

		if (!invalid)
			g_ptr_array_add(valid, &list->list);
	}
	return valid->len ? valid->pdata[turn % valid->len] : NULL;
}

/* RFC 9256 §8.4.1: the highest colour whose policy is valid. */
static const struct policy *policy_by_color(const struct target *target)
{
	const struct policy *best = NULL;

	array_for_each(uint32_t, color, target->colors) {
		const struct policy_state *state = policy_find(*color, &target->endpoint);

		if (state && policy_active_path(state) && (!best || *color > best->color))
			best = state->policy;
	}
	return best;
}

static const struct policy *policy_of(const struct target *target, GError **error)
{
	const struct policy *policy =
		target->policy ?
			(void *)model_find_named(installed_model(), KIND_POLICY, target->policy) :
			policy_by_color(target);

	if (!policy && target->policy)
		error_set(error, ERROR_REFUSED, "there is no policy %s", target->policy);
	else if (!policy)
		error_set(error, ERROR_REFUSED, "no valid policy has that colour and endpoint %s",
			  addr_text(&target->endpoint).s);
	return policy;
}

/*
 * With no address, a policy is probed one list at a time: to the list's last SID, or under its
 * labels to the endpoint.
 */
static bool plan_policy(struct probe_path *probe_path, struct plan *plan, unsigned int turn,
			GError **error)
{
	const struct policy *policy = policy_of(&plan->target, error);
	const struct path *path = policy ? active_path(policy) : NULL;
	const struct segment_list *list = path ? valid_list(path, turn) : NULL;
	bool is_lsp = probe_path->destination.family;
	struct addr source = plan->target.source;

	if (!list)
		return policy && refuse(error, "policy %s has no valid path", policy->name);
	if (is_lsp && list->segments->len)
		return refuse(error, "policy %s has no list of labels", policy->name);
	if (path_is_composite(path))
		return is_lsp || refuse(error,
					"policy %s is a composite: give an address, or probe "
					"its constituents",
					policy->name);
	plan->target = path_target(path, list);
	plan->target.source = source.family ? source : path->source;
	if (is_lsp || list->segments->len)
		return true;
	probe_path->destination = policy->endpoint;
	return addr_is_unicast(&policy->endpoint) ||
	       refuse(error, "policy %s ends at no one address: give one", policy->name);
}

/* RFC 8029 §4.3 */
static bool plan_lsp(struct probe_path *probe_path, struct plan *plan,
		     const struct probe_options *options, GError **error)
{
	const struct fec *last = &g_array_index(options->fecs, struct fec, options->fecs->len - 1);
	int family = options->source.family ?: last->prefix.addr.family ?: last->remote.family;

	probe_path->destination = loopback_destination(family == AF_INET6 ? AF_INET6 : AF_INET);
	if (options->destination.family || plan->target.segments->len || options->o_flag)
		return misuse(error,
			      "'lsp' takes labels or a policy, and no address, segments or o-flag");
	if (target_is_given(&plan->target))
		return true;
	plan->target.labels = plan->made = g_array_new(false, false, sizeof(label_t));
	array_for_each(struct fec, fec, options->fecs) {
		label_t label = fec_label(fec);

		if (!label)
			return refuse(error,
				      "FEC %u is no Prefix-SID or Adj-SID here: give labels L,...",
				      plan->made->len + 1);
		g_array_append_val(plan->made, label);
	}
	return true;
}

/* The destination becomes the last segment. */
static void plan_own_srh(struct probe_path *probe_path, struct plan *plan)
{
	struct target *target = &plan->target;

	probe_path->own_srh = true;
	if (!probe_path->destination.family)
		probe_path->destination = *last_segment(target);
	if (!target->segments->len || !addr_equal(last_segment(target), &probe_path->destination)) {
		target->segments = plan->made = g_array_copy(target->segments);
		g_array_append_val(target->segments, probe_path->destination);
	}
	if (target->mode == MODE_INSERT)
		target->mode = MODE_ENCAPS;
}

static bool wants_own_srh(const struct probe_path *probe_path, const struct target *target,
			  const struct probe_options *options)
{
	if (!probe_path->destination.family)
		return target->segments->len;
	if (probe_path->destination.family != AF_INET6 || probe_path->table != TABLE_MAIN)
		return false;
	if (!target->segments->len)
		return options->o_flag && !target_is_given(target);
	return !options->has_mode || addr_equal(last_segment(target), &probe_path->destination);
}

/* The source of `srv6 set` is preferred, since SIDs may accept packets from no other. */
static struct addr default_source(const struct probe_path *probe_path)
{
	const struct addr *srv6 = &model_srv6(installed_model())->source;

	if (probe_path->destination.family == AF_INET6 && probe_path->table == TABLE_MAIN &&
	    host_has_address(srv6))
		return *srv6;
	return source_towards(probe_path->table, &probe_path->destination, 0);
}

static bool choose_source(struct probe_path *probe_path, struct target *target,
			  const struct probe_options *options, GError **error)
{
	probe_path->source = options->source;
	/* Only a tunnel has a source address other than the probe's. */
	if (probe_path->own_srh || !target->segments->len) {
		probe_path->source =
			probe_path->source.family ? probe_path->source : target->source;
		target->source = (struct addr){};
	}
	if (!probe_path->source.family) {
		probe_path->source = default_source(probe_path);
		if (!host_has_address(&probe_path->source))
			return refuse(error, "table %u has no address to send from",
				      probe_path->table);
	}
	if (probe_path->source.family != probe_path->destination.family)
		return misuse(error, "source %s is not of the destination's family",
			      addr_text(&probe_path->source).s);
	if (!host_has_address(&probe_path->source))
		return refuse(error,
			      "source %s is no address of this host, so no answer would come",
			      addr_text(&probe_path->source).s);
	if (probe_path->own_srh)
		target->source = probe_path->source;
	return true;
}

/*
 * RFC 9800 §6.5: the checksum covers the final destination address. REPLACE-CSID would add an index
 * to that address, so the last SID is not compressed.
 */
static bool must_end_whole(const struct probe_path *probe_path)
{
	struct structure structure;

	return probe_path->own_srh &&
	       structure_of(installed_model(), &probe_path->destination, &structure) &&
	       structure.flavors & FLAVOR_REPLACE_CSID;
}

static bool build_node(struct probe_path *probe_path, const struct target *target, GError **error)
{
	enum carries carries =
		probe_path->destination.family == AF_INET ? CARRIES_IPV4 : CARRIES_IPV6;
	struct prefix last =
		prefix_of(&probe_path->destination, addr_size(&probe_path->destination) * 8);
	struct target_use use = { .last = must_end_whole(probe_path) ? &last : NULL };
	g_auto(validation_t) validation = { .model = installed_model(), .sees_fed = true };
	g_autofree char *obstacle = NULL;

	if (target_is_empty(target))
		return true;
	if (!target_check(target, carries, error) || !target_fits(target, &validation, error))
		return false;
	probe_path->node = target_node_for(target, &use, &obstacle);
	if (!probe_path->node)
		return refuse(error, "%s", obstacle);
	return sync_maps(error);
}

bool probe_path_build(struct probe_path *probe_path, const struct probe_options *options,
		      unsigned int turn, GError **error)
{
	g_auto(plan_t) plan = { .target = options->target };
	struct target *target = &plan.target;

	*probe_path = (struct probe_path){ .destination = options->destination,
					   .table = table_named(&options->table) };
	if (!probe_path->table)
		return refuse(error, "there is no VRF %s", options->table.vrf);
	if (options->fecs->len && !plan_lsp(probe_path, &plan, options, error))
		return false;
	if (!options->destination.family && target_has_policy(target) && !target->service.given &&
	    !plan_policy(probe_path, &plan, turn, error))
		return false;
	if (wants_own_srh(probe_path, target, options))
		plan_own_srh(probe_path, &plan);
	if (!probe_path->destination.family)
		return misuse(error, "missing ADDR, segments SID,..., policy NAME or lsp FEC,...: "
				     "what to probe");
	if (!options->fecs->len && (!addr_is_unicast(&probe_path->destination) ||
				    addr_is_link_local(&probe_path->destination)))
		return refuse(error, "%s is not an address that can be routed to",
			      addr_text(&probe_path->destination).s);
	return choose_source(probe_path, target, options, error) &&
	       build_node(probe_path, target, error);
}

void probe_path_clear(struct probe_path *probe_path)
{
	g_clear_pointer(&probe_path->node, fwd_release);
}
