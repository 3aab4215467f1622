// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Finds policies whose segments lead back into them. */
#include "base/collections.h"
#include "base/error.h"
#include "model/label.h"
#include "model/mpls.h"
#include "model/policy.h"
#include "model/target.h"

struct search {
	struct validation *validation;
	const struct policy *goal;
	GHashTable *seen;
};

typedef bool visitor(const struct policy *policy, struct search *search);

/* Visits the policies that a colour leads to besides the endpoint's own (RFC 9256 §8.8.1). */
static bool any_by_color_only(const struct target *target, uint32_t color, visitor *visit,
			      struct search *search)
{
	if (!target->color_only)
		return false;
	hash_for_each(struct policy, policy, model_objects(search->validation->model, KIND_POLICY))
		if (policy->color == color &&
		    validation_sees(search->validation, &policy->object) &&
		    (target->color_only >= 2 ||
		     bytes_are_zero(policy->endpoint.bytes, sizeof(policy->endpoint.bytes))) &&
		    visit(policy, search))
			return true;
	return false;
}

static bool any_policy_of(const struct target *target, visitor *visit, struct search *search)
{
	const struct model *model = search->validation->model;

	if (!target_has_policy(target))
		return false;
	if (target->policy)
		return visit((const void *)model_find_named(model, KIND_POLICY, target->policy),
			     search);
	array_for_each(uint32_t, color, target->colors)
		if (visit(validation_policy(search->validation, *color, &target->endpoint, NULL),
			  search) ||
		    any_by_color_only(target, *color, visit, search))
			return true;
	return false;
}

static visitor enters;

static bool sid_enters(const struct addr *addr, struct search *search)
{
	const struct object *sid =
		model_find(search->validation->model, KIND_SID, addr_text(addr).s);

	if (sid && validation_sees(search->validation, sid))
		return any_policy_of(&((const struct sid *)sid)->target, enters, search);
	return enters(validation_bound_policy(search->validation, &(struct segment){ .sid = *addr },
					      NULL),
		      search);
}

static bool label_enters(label_t given, struct search *search)
{
	struct validation *validation = search->validation;
	const struct object *owner = NULL;
	uint32_t label;

	if (label_resolve(given, model_mpls(validation->model)->srgb, &label, NULL))
		owner = validation_label_owner(validation, NULL, label, NULL);
	/* The owner may be of the previous model. */
	if (owner && owner->kind == KIND_LABEL &&
	    owner == model_find(validation->model, KIND_LABEL, owner->name))
		return any_policy_of(&((const struct label *)owner)->target, enters, search);
	return enters(
		validation_bound_policy(validation, &(struct segment){ .label = given }, NULL),
		search);
}

/*
 * Any SRv6 segment can be one of this node's binding SIDs. Of labels only the first can, since
 * other nodes interpret the rest.
 */
static bool path_enters(const struct path *path, struct search *search)
{
	const struct policy *own = path_policy(path, search->validation);

	array_for_each(struct segment_list, list, path->lists) {
		label_t top = labels_top(list->labels);

		array_for_each(struct addr, sid, list->segments)
			if (sid_enters(sid, search))
				return true;
		if (top && label_enters(top, search))
			return true;
		if (list->color && own &&
		    enters(validation_policy(search->validation, list->color, &own->endpoint, NULL),
			   search))
			return true;
	}
	return false;
}

static bool any_path_enters(const struct policy *policy, struct search *search)
{
	for (const GSList *path = validation_paths(search->validation, policy->name); path;
	     path = path->next)
		if (path_enters(path->data, search))
			return true;
	return false;
}

static bool enters(const struct policy *policy, struct search *search)
{
	return policy &&
	       (policy == search->goal || (g_hash_table_add(search->seen, (void *)policy) &&
					   any_path_enters(policy, search)));
}

static bool loops(const struct policy *policy, struct search *search)
{
	search->goal = policy;
	g_hash_table_remove_all(search->seen);
	return policy && any_path_enters(policy, search);
}

static bool refuse_loop(const struct policy *policy, GError **error)
{
	return refuse(error, "it loops: a path of policy %s leads back to its own binding SID",
		      policy->name);
}

bool path_is_loop_free(const struct path *path, struct validation *validation, GError **error)
{
	g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
	struct search search = { validation, path_policy(path, validation), seen };

	return !path_enters(path, &search) || refuse_loop(search.goal, error);
}

bool binding_is_loop_free(const struct target *target, struct validation *validation,
			  GError **error)
{
	g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
	struct search search = { validation, NULL, seen };

	return !any_policy_of(target, loops, &search) || refuse_loop(search.goal, error);
}
