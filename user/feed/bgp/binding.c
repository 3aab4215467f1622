// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/binding.h"

#include "base/collections.h"
#include "base/error.h"
#include "feed/bgp/objects.h"
#include "model/kind.h"
#include "model/label.h"
#include "model/mpls.h"
#include "model/sid.h"

void bindings_clear(struct bindings *bindings)
{
	validation_clear(&bindings->validation);
	g_clear_pointer(&bindings->taken, g_hash_table_unref);
}

void binding_take(struct bindings *bindings, const struct home *home, const struct segment *bsid)
{
	if (!bindings->taken)
		bindings->taken = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	g_hash_table_insert(bindings->taken, bsid_text(bsid), home->bgp_policy);
}

static bool is_own(const struct object *owner, const struct home *home)
{
	const struct target *target;

	if (!owner || (home->present && owner == &home->present->policy->object))
		return true;
	if (!owner->origin || (owner->kind != KIND_SID && owner->kind != KIND_LABEL))
		return false;
	target = owner->kind == KIND_SID ? &((const struct sid *)owner)->target :
					   &((const struct label *)owner)->target;
	return !g_strcmp0(target->policy, home->name);
}

static const struct object *owner_of(struct validation *validation, const struct segment *bsid)
{
	if (bsid->label)
		return validation_label_owner(validation, NULL, bsid->label & LABEL_VALUE, NULL);
	return model_find(validation->model, KIND_SID, addr_text(&bsid->sid).s) ?:
		       (const struct object *)validation_bound_policy(validation, bsid, NULL);
}

/* A CSID that is local to the node follows the block at once, and so is in no locator. */
static bool is_in_own_space(const struct model *model, const struct tunnel *tunnel)
{
	GHashTable *locators = model_objects(model, KIND_LOCATOR);

	if (!tunnel->csid.flavor)
		return !g_hash_table_size(locators) ||
		       model_covering(model, KIND_LOCATOR, &tunnel->bsid.sid);
	hash_for_each(struct locator, locator, locators) {
		struct prefix block = prefix_of(&locator->prefix.addr, locator_block_bits(locator));

		if (prefix_contains(&locator->prefix, &tunnel->bsid.sid) ||
		    (prefix_contains(&block, &tunnel->bsid.sid) &&
		     tunnel->csid.length == tunnel->csid.block_bits + tunnel->csid.function_bits))
			return true;
	}
	return !g_hash_table_size(locators);
}

static bool csid_suits(const struct model *model, const struct tunnel *tunnel, GError **error)
{
	const struct csid *csid = &tunnel->csid;
	const struct addr *sid = &tunnel->bsid.sid;
	unsigned int block_bits = sid_block_bits(model, sid);
	struct prefix bare;

	if (!csid->flavor)
		return true;
	if (csid->block_bits != block_bits)
		return refuse(error, "bsid %s has a block of %u bits, and this node one of %u",
			      addr_text(sid).s, csid->block_bits, block_bits);
	if (!csid_check(csid->flavor, block_bits, (int)(csid->length - block_bits), error))
		return false;
	bare = prefix_of(sid, csid->length);
	return addr_equal(&bare.addr, sid) ||
	       refuse(error, "bsid %s has bits set past its function", addr_text(sid).s);
}

static bool is_in_range(const struct model *model, const struct tunnel *tunnel, GError **error)
{
	const struct segment *bsid = &tunnel->bsid;
	uint32_t label = bsid->label & LABEL_VALUE;

	if (!bsid->label)
		return check_routable_ipv6("bsid", &bsid->sid, error) &&
		       csid_suits(model, tunnel, error) &&
		       (is_in_own_space(model, tunnel) ||
			refuse(error, "bsid %s is outside every locator", addr_text(&bsid->sid).s));
	if (label < MIN_LABEL)
		return refuse(error, "bsid %u is a reserved label", label);
	return !ranges_contain(model_mpls(model)->srgb, label) ||
	       refuse(error, "bsid %u is inside the SRGB", label);
}

bool binding_is_available(struct bindings *bindings, const struct home *home,
			  const struct tunnel *tunnel, GError **error)
{
	const struct segment *bsid = &tunnel->bsid;
	g_autofree char *text = bsid_text(bsid), *name = bound_sid_text(tunnel);
	const struct bgp_policy *claimant =
		bindings->taken ? g_hash_table_lookup(bindings->taken, text) : NULL;
	const struct object *owner;

	if (!bsid->given)
		return refuse(error, "it has no binding SID");
	if (!is_in_range(bindings->validation.model, tunnel, error))
		return false;
	owner = owner_of(&bindings->validation, bsid);
	if (tunnel->csid.flavor && is_own(owner, home))
		owner = model_find(bindings->validation.model, KIND_SID, name);
	if (!is_own(owner, home))
		return refuse(error, "bsid %s is taken by '%s'", text, owner->line);
	return !claimant || claimant == home->bgp_policy ||
	       refuse(error, "bsid %s is taken by the policy of color %u to %s", text,
		      claimant->color, addr_text(&claimant->endpoint).s);
}

static const struct path *active_path(const struct home *home)
{
	const struct path_state *active = home->present ? policy_active_path(home->present) : NULL;

	return active ? active->path : NULL;
}

/* As much of a path as path_compare() looks at. */
static struct path rank_of(const struct candidate *candidate)
{
	return (struct path){
		.preference = candidate->announcement->tunnel.preference,
		.protocol_origin = ORIGIN_BGP,
		.originator = candidate->announcement->originator,
		.discriminator = candidate->distinguisher,
	};
}

const struct candidate *binding_allocator(const struct home *home)
{
	const struct path *active = active_path(home);
	const struct candidate *preferred = NULL;
	struct path highest = {};

	array_for_each(struct candidate, candidate, home->bgp_policy->candidates) {
		struct path rank;

		if (!candidate->in_rib || !candidate->announcement->tunnel.bsid.given)
			continue;
		rank = rank_of(candidate);
		if (active && !path_compare(&rank, active))
			return candidate;
		if (!preferred || path_compare(&rank, &highest) < 0) {
			preferred = candidate;
			highest = rank;
		}
	}
	return preferred;
}

static bool is_held(const struct home *home, const struct path *path)
{
	if (!path || path->protocol_origin != ORIGIN_BGP || !path->object.origin)
		return false;
	array_for_each(struct candidate, candidate, home->bgp_policy->candidates)
		if (candidate->distinguisher == path->discriminator)
			return false;
	return true;
}

bool binding_is_held(const struct home *home)
{
	return is_held(home, active_path(home));
}

bool home_has_held_path(const struct home *home)
{
	for (unsigned int i = 0; home->present && i < home->present->paths->len; i++)
		if (is_held(home, ((struct path_state *)home->present->paths->pdata[i])->path))
			return true;
	return false;
}
