// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/validation.h"

#include "base/collections.h"
#include "model/ethernet.h"
#include "model/kind.h"
#include "model/mpls.h"
#include "model/policy.h"
#include "model/sid.h"

/* The objects that take a label. Two are enough to name a rival for either. */
struct owners {
	const struct object *first, *second;
};

DEFINE_HASH_KEY(prefix, struct prefix)

void validation_clear(struct validation *validation)
{
	g_clear_pointer(&validation->policies, g_hash_table_unref);
	g_clear_pointer(&validation->labels, g_hash_table_unref);
	g_clear_pointer(&validation->functions, g_hash_table_unref);
	g_clear_pointer(&validation->full, g_slist_free);
	g_clear_pointer(&validation->members, g_hash_table_unref);
	g_clear_pointer(&validation->topology, g_hash_table_unref);
}

bool validation_sees(const struct validation *validation, const struct object *object)
{
	return validation->sees_fed || !object->origin;
}

bool validation_fits(struct validation *validation, const struct object *object, GError **error)
{
	return !kinds[object->kind]->fits || kinds[object->kind]->fits(object, validation, error);
}

static char *label_key(const char *context, uint32_t label)
{
	return g_strdup_printf("%u %s", label, context ?: "");
}

static void add_owner(struct validation *validation, const char *context, uint32_t label,
		      const struct object *object)
{
	g_autofree char *key = label_key(context, label);
	struct owners *owners = g_hash_table_lookup(validation->labels, key);

	if (!owners) {
		owners = g_new0(struct owners, 1);
		g_hash_table_insert(validation->labels, g_steal_pointer(&key), owners);
	}
	*(owners->first ? &owners->second : &owners->first) = object;
}

static void index_labels(struct validation *validation, const struct model *model)
{
	for (enum kind kind = 0; model && kind < KIND_COUNT; kind++) {
		if (!kinds[kind]->label)
			continue;
		hash_for_each(struct object, object, model_objects(model, kind)) {
			const char *context = NULL;
			label_t given = kinds[kind]->label(object, &context);
			uint32_t label;

			if (given &&
			    (model == validation->previous ||
			     validation_sees(validation, object)) &&
			    label_resolve(given, model_mpls(model)->srgb, &label, NULL))
				add_owner(validation, context, label, object);
		}
	}
}

const struct object *validation_label_owner(struct validation *validation, const char *context,
					    uint32_t label, const struct object *self)
{
	g_autofree char *key = label_key(context, label);
	const struct owners *owners;

	if (!validation->labels) {
		validation->labels = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
		index_labels(validation, validation->model);
		index_labels(validation, validation->previous);
	}
	owners = g_hash_table_lookup(validation->labels, key);
	if (!owners)
		return NULL;
	return owners->first != self ? owners->first : owners->second;
}

void validation_take_label(struct validation *validation, uint32_t label,
			   const struct object *object)
{
	if (!validation_label_owner(validation, NULL, label, NULL))
		add_owner(validation, NULL, label, object);
}

static bool take_function(struct validation *validation, const struct locator *locator,
			  const struct addr *sid)
{
	struct prefix function =
		prefix_of(sid, locator->prefix.len + locator_function_bits(locator));

	return g_hash_table_add(validation->functions, g_memdup2(&function, sizeof(function)));
}

static void index_function(struct validation *validation, const struct addr *sid)
{
	const struct object *locator = model_covering(validation->model, KIND_LOCATOR, sid);

	if (locator)
		take_function(validation, (const struct locator *)locator, sid);
}

static void index_functions(struct validation *validation, const struct model *model)
{
	if (!model)
		return;
	hash_for_each(struct sid, sid, model_objects(model, KIND_SID))
		index_function(validation, &sid->prefix.addr);
	hash_for_each(struct policy, policy, model_objects(model, KIND_POLICY))
		if (policy->bsid.sid.family)
			index_function(validation, &policy->bsid.sid);
}

bool validation_take_function(struct validation *validation, const struct locator *locator,
			      const struct addr *sid)
{
	if (!validation->functions) {
		validation->functions =
			g_hash_table_new_full(prefix_hash, prefix_equal, g_free, NULL);
		index_functions(validation, validation->model);
		index_functions(validation, validation->previous);
	}
	return take_function(validation, locator, sid);
}

static void count_member(struct validation *validation, char *bridge)
{
	if (bridge)
		g_hash_table_insert(validation->members, bridge,
				    GUINT_TO_POINTER(validation_members(validation, bridge) + 1));
}

unsigned int validation_members(struct validation *validation, const char *bridge)
{
	if (!validation->members) {
		validation->members = g_hash_table_new(g_str_hash, g_str_equal);
		hash_for_each(struct xconnect, xconnect,
			      model_objects(validation->model, KIND_XCONNECT))
			count_member(validation, xconnect->bridge);
		hash_for_each(struct peer, peer, model_objects(validation->model, KIND_PEER))
			count_member(validation, peer->bridge);
	}
	return GPOINTER_TO_UINT(g_hash_table_lookup(validation->members, bridge));
}
