// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Local SIDs, and what each behaviour must be bound to (RFC 8986 §4). */
#include "model/sid.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "base/error.h"
#include "model/ethernet.h"
#include "model/kind.h"
#include "model/policy.h"
#include "model/target.h"

const struct behavior_info behaviors[BEHAVIOR_COUNT] = {
#define X(id, ...) [BEHAVIOR_##id] = { __VA_ARGS__ },
	BEHAVIORS(X)
#undef X
};

const char *const flavor_names[] = { "psp", "usp", "usd", "next-csid", "replace-csid", NULL };

unsigned int sid_block_bits(const struct model *model, const struct addr *sid)
{
	const struct object *locator = model_covering(model, KIND_LOCATOR, sid);

	return locator ? locator_block_bits((const struct locator *)locator) : DEFAULT_BLOCK_BITS;
}

static void normalize(struct object *object)
{
	struct sid *sid = (struct sid *)object;
	bool micro = sid->behavior & BEHAVIOR_MICRO;

	sid->behavior &= ~BEHAVIOR_MICRO;
	if (sid->home.id == RT_TABLE_MAIN)
		sid->home.id = 0;
	if (micro)
		sid->flavors |= behaviors[sid->behavior].flavors & FLAVOR_NEXT_CSID;
	/* The behaviour's name says whether the SRH is reduced. */
	if (sid->behavior == BEHAVIOR_END_B6_ENCAPS && sid->target.mode == MODE_ENCAPS_RED)
		sid->behavior = BEHAVIOR_END_B6_ENCAPS_RED;
	if (sid->behavior == BEHAVIOR_END_B6_ENCAPS_RED && sid->target.mode == MODE_ENCAPS_RED)
		sid->target.mode = MODE_ENCAPS;
}

static bool check_flavors(const struct sid *sid, GError **error)
{
	const struct behavior_info *behavior = &behaviors[sid->behavior];
	unsigned int wrong = sid->flavors & ~behavior->flavors;

	if (wrong & FLAVOR_NEXT_CSID && behavior->payloads)
		return misuse(error,
			      "%s takes no flavour next-csid: it is always last, and any SID "
			      "can end a container (RFC 9800 §4)",
			      behavior->name);
	if (wrong)
		return misuse(error, "%s takes no flavour %s%s", behavior->name,
			      flavor_names[g_bit_nth_lsf(wrong, -1)],
			      wrong & ~FLAVORS_CSID ?
				      ": only End, End.X and End.T do (RFC 8986 §4.16)" :
				      "");
	if ((sid->flavors & FLAVORS_CSID) == FLAVORS_CSID)
		return misuse(error, "a SID has next-csid or replace-csid, not both");
	if (sid->flavors & FLAVORS_CSID && sid->prefix.len == 128)
		return misuse(error,
			      "a compressed SID needs its length, such as /48: as a /128, its "
			      "CSID does not fit");
	return true;
}

static bool check_block_swap(const struct sid *sid, GError **error)
{
	const char *name = behaviors[sid->behavior].name;

	if (sid->behavior != BEHAVIOR_END_LBS && sid->behavior != BEHAVIOR_END_XLBS)
		return !sid->target_block.addr.family ||
		       misuse(error, "%s takes no target-block: only End.LBS and End.XLBS do",
			      name);
	if (!sid->target_block.addr.family)
		return misuse(error, "%s needs a target block: add 'target-block PREFIX'", name);
	if (!(sid->flavors & FLAVORS_CSID))
		return misuse(error, "%s needs the flavour next-csid or replace-csid (RFC 9800 §7)",
			      name);
	return check_routable_ipv6("target block", &sid->target_block.addr, error);
}

/* RFC 9800 §7.1: what follows the target block must still fit in an address. */
static bool target_block_fits(const struct sid *sid, int csid_bits, GError **error)
{
	if (!sid->target_block.addr.family)
		return true;
	if (sid->flavors & FLAVOR_NEXT_CSID && sid->target_block.len > sid->prefix.len)
		return misuse(error,
			      "an argument of %u bits does not fit after a target block of %u",
			      128 - sid->prefix.len, sid->target_block.len);
	return csid_check(sid->flavors, sid->target_block.len, csid_bits, error);
}

/* The table has no default, since a forgotten word must not let a VPN into the main table. */
static bool check_binding(const struct sid *sid, GError **error)
{
	const struct behavior_info *behavior = &behaviors[sid->behavior];
	const struct target *target = &sid->target;
	bool policy = target_has_policy(target);
	const struct {
		enum binding binding;
		bool given;
		const char *what;
		const char *how;
	} bindings[] = {
		{ BINDS_TABLE, table_is_given(&sid->table), "table", "'table N' or 'table main'" },
		{ BINDS_BRIDGE, sid->bridge, "bridge", "'bridge NAME'" },
		{ BINDS_SEGMENTS,
		  target->segments->len || (policy && behavior->binding != BINDS_LABELS),
		  "segment list", "'segments SID,...'" },
		{ BINDS_LABELS,
		  target->labels->len || (policy && behavior->binding == BINDS_LABELS),
		  "label stack", "'labels L,...'" },
		{ BINDS_NEXTHOPS, target->nexthops->len, "next hop", "'via ADDR dev NAME'" },
		{ BINDS_DEVICE, target->nexthops->len, "way out", "'dev NAME'" },
	};
	bool takes_hops = behavior->binding >= BINDS_SEGMENTS ||
			  behavior->binding == BINDS_NEXTHOPS || behavior->binding == BINDS_DEVICE;

	for (size_t i = 0; i < G_N_ELEMENTS(bindings); i++) {
		bool hops = bindings[i].binding == BINDS_NEXTHOPS ||
			    bindings[i].binding == BINDS_DEVICE;

		if (bindings[i].given && bindings[i].binding != behavior->binding &&
		    !(hops && takes_hops))
			return misuse(error, "%s takes no %s", behavior->name, bindings[i].what);
	}
	for (size_t i = 0; i < G_N_ELEMENTS(bindings); i++)
		if (!bindings[i].given && bindings[i].binding == behavior->binding)
			return misuse(error, "%s needs a %s: add %s", behavior->name,
				      bindings[i].what, bindings[i].how);
	return true;
}

static bool check_target(const struct sid *sid, GError **error)
{
	const struct behavior_info *behavior = &behaviors[sid->behavior];
	const struct target *target = &sid->target;
	int family = behavior->payloads == PAYLOAD_IPV4 ? AF_INET : AF_INET6;

	/* CARRIES_IPV6 alone would allow `mode insert`, which a binding SID cannot have. */
	if (target_is_given(target))
		return target_check(target, CARRIES_IPV4 | CARRIES_IPV6, error);
	if (target_has_options(target) || target_pseudowire_option(target))
		return target_check(target, CARRIES_IPV6, error);
	return nexthops_check(target->nexthops, behavior->name,
			      behavior->binding == BINDS_DEVICE ? FAMILY_NONE : family, error);
}

static bool check(const struct object *object, GError **error)
{
	const struct sid *sid = (const struct sid *)object;

	if (!sid->prefix.addr.family && !sid->locator)
		return misuse(error,
			      "'auto' needs a locator to take the SID from: add 'locator NAME'");
	if (sid->prefix.addr.family && !check_routable_ipv6("SID", &sid->prefix.addr, error))
		return false;
	return check_binding(sid, error) && check_flavors(sid, error) &&
	       check_block_swap(sid, error) && check_target(sid, error);
}

static bool lies_in_locator(const struct sid *sid, const struct model *model, GError **error)
{
	const struct locator *locator = (void *)model_find_named(model, KIND_LOCATOR, sid->locator);

	if (!locator)
		return refuse(error, "there is no locator %s", sid->locator);
	if (!prefix_covers(&locator->prefix, &sid->prefix))
		return refuse(error, "SID %s is outside locator %s (%s)", sid->object.name,
			      sid->locator, prefix_text(&locator->prefix).s);
	return true;
}

static bool fits(const struct object *object, struct validation *validation, GError **error)
{
	const struct sid *sid = (const struct sid *)object;
	const struct policy *policy = validation_bound_policy(
		validation, &(struct segment){ .sid = sid->prefix.addr }, NULL);
	unsigned int block = sid_block_bits(validation->model, &sid->prefix.addr);
	int csid_bits = sid->prefix.len - (int)block;

	if (policy && prefix_is_host(&sid->prefix))
		return refuse(error, "SID %s is the binding SID of policy %s", object->name,
			      policy->name);
	if (sid->locator && !lies_in_locator(sid, validation->model, error))
		return false;
	if (sid->flavors & FLAVORS_CSID && !(csid_check(sid->flavors, block, csid_bits, error) &&
					     target_block_fits(sid, csid_bits, error)))
		return false;
	return (!sid->bridge || bridge_exists(validation->model, sid->bridge, error)) &&
	       target_fits(&sid->target, validation, error) &&
	       binding_is_loop_free(&sid->target, validation, error);
}

/* A SID that takes no argument is its function followed by zeros. */
static bool allocate(struct object *object, struct validation *validation, GError **error)
{
	struct sid *sid = (struct sid *)object;

	if (!locator_allocate(sid->locator, object->line, validation, &sid->prefix, error))
		return false;
	if (!(sid->flavors & FLAVORS_CSID) && sid->behavior != BEHAVIOR_END_DT2M)
		sid->prefix.len = 128;
	return true;
}

static int compare(const struct object *a, const struct object *b)
{
	return prefix_compare(&((const struct sid *)a)->prefix, &((const struct sid *)b)->prefix) ?:
		       strcmp(a->name, b->name);
}

static const struct table_name *table(const struct object *object)
{
	return &((const struct sid *)object)->table;
}

static void clear(struct object *object)
{
	struct sid *sid = (struct sid *)object;

	target_clear(&sid->target);
	g_free(sid->bridge);
	g_free(sid->locator);
}

const struct kind_info sid_kind = {
	.singular = "SID",
	.plural = "SIDs",
	.size = sizeof(struct sid),
	.target_offset = offsetof(struct sid, target),
	.limit = MAX_SIDS,
	.normalize = normalize,
	.check = check,
	.fits = fits,
	AUTO_FIELD(struct sid, prefix),
	.allocate = allocate,
	.compare = compare,
	.table = table,
	.clear = clear,
};
