// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The part of a validation context that finds policies and their paths. */
#include "base/collections.h"
#include "model/mpls.h"
#include "model/policy.h"

static char *color_endpoint_key(uint32_t color, const struct addr *endpoint)
{
	return g_strdup_printf("color %u %s", color, addr_text(endpoint).s);
}

static char *bsid_key(const struct validation *validation, const struct segment *bsid)
{
	uint32_t label = 0;

	if (bsid->sid.family)
		return g_strconcat("bsid ", addr_text(&bsid->sid).s, NULL);
	label_resolve(bsid->label, model_mpls(validation->model)->srgb, &label, NULL);
	return g_strdup_printf("bsid %u", label);
}

static void add(GHashTable *index, char *key, void *object)
{
	GSList *list = g_hash_table_lookup(index, key);

	if (list) {
		list->next = g_slist_prepend(list->next, object);
		g_free(key);
	} else {
		g_hash_table_insert(index, key, g_slist_prepend(NULL, object));
	}
}

static const GSList *find(struct validation *validation, char *key)
{
	g_autofree char *wanted = key;

	if (!g_hash_table_size(model_objects(validation->model, KIND_POLICY)))
		return NULL;
	if (validation->policies)
		return g_hash_table_lookup(validation->policies, wanted);
	validation->policies = g_hash_table_new_full(g_str_hash, g_str_equal, g_free,
						     (GDestroyNotify)g_slist_free);
	hash_for_each(struct policy, policy, model_objects(validation->model, KIND_POLICY)) {
		if (!validation_sees(validation, &policy->object))
			continue;
		add(validation->policies, color_endpoint_key(policy->color, &policy->endpoint),
		    policy);
		if (policy->bsid.given)
			add(validation->policies, bsid_key(validation, &policy->bsid), policy);
	}
	hash_for_each(struct path, path, model_objects(validation->model, KIND_PATH))
		if (validation_sees(validation, &path->object))
			add(validation->policies, g_strconcat("paths ", path->policy, NULL), path);
	return g_hash_table_lookup(validation->policies, wanted);
}

static const struct policy *first_but(const GSList *policies, const struct policy *other_than)
{
	if (policies && policies->data == other_than)
		policies = policies->next;
	return policies ? policies->data : NULL;
}

const struct policy *validation_policy(struct validation *validation, uint32_t color,
				       const struct addr *endpoint, const struct policy *other_than)
{
	return first_but(find(validation, color_endpoint_key(color, endpoint)), other_than);
}

const struct policy *validation_bound_policy(struct validation *validation,
					     const struct segment *bsid,
					     const struct policy *other_than)
{
	return first_but(find(validation, bsid_key(validation, bsid)), other_than);
}

const GSList *validation_paths(struct validation *validation, const char *policy)
{
	return find(validation, g_strconcat("paths ", policy, NULL));
}
