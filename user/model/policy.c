// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/policy.h"

#include "base/error.h"
#include "model/kind.h"
#include "model/mpls.h"
#include "model/sid.h"
#include "model/target.h"

static bool wants_bsid(const struct object *object)
{
	return ((const struct policy *)object)->bsid.given;
}

static bool check(const struct object *object, GError **error)
{
	const struct policy *policy = (const struct policy *)object;
	label_t label = policy->bsid.label;

	if (!endpoint_check(&policy->endpoint, error))
		return false;
	if (policy->locator && (!policy->bsid.given || label))
		return misuse(error,
			      "'locator' goes only with 'bsid auto', for an SRv6 binding SID");
	if (!label_check_unreserved(label, error))
		return false;
	return !policy->bsid.sid.family || check_routable_ipv6("bsid", &policy->bsid.sid, error);
}

/* §6.2: a BSID is available when nothing else has its value. */
static bool bsid_fits(const struct policy *policy, struct validation *validation, GError **error)
{
	const struct object *sid, *locator;
	const struct policy *rival;

	if (policy->bsid.label)
		return incoming_label_fits(&policy->object, policy->bsid.label, NULL, true,
					   validation, error);
	if (!policy->bsid.sid.family)
		return true;
	locator = model_covering(validation->model, KIND_LOCATOR, &policy->bsid.sid);
	if (policy->locator &&
	    (!locator || !g_str_equal(((struct locator *)locator)->name, policy->locator)))
		return refuse(error, "bsid %s is outside locator %s",
			      addr_text(&policy->bsid.sid).s, policy->locator);
	rival = validation_bound_policy(validation, &policy->bsid, policy);
	sid = rival ? &rival->object :
		      model_find(validation->model, KIND_SID, addr_text(&policy->bsid.sid).s);
	return !sid || !validation_sees(validation, sid) ||
	       refuse(error, "bsid %s is taken by '%s'", addr_text(&policy->bsid.sid).s, sid->line);
}

static bool fits(const struct object *object, struct validation *validation, GError **error)
{
	const struct policy *policy = (const struct policy *)object;
	const struct policy *rival =
		validation_policy(validation, policy->color, &policy->endpoint, policy);

	if (rival)
		return refuse(error, "policy %s has color %u and endpoint %s already",
			      rival->object.name, policy->color, addr_text(&policy->endpoint).s);
	return bsid_fits(policy, validation, error);
}

static bool allocate(struct object *object, struct validation *validation, GError **error)
{
	struct policy *policy = (struct policy *)object;
	struct prefix sid;

	if (!policy->locator)
		return srlb_allocate(object, validation, &policy->bsid.label, error);
	if (!locator_allocate(policy->locator, policy->name, validation, &sid, error))
		return false;
	policy->bsid.sid = sid.addr;
	return true;
}

static label_t incoming(const struct object *object, const char **context G_GNUC_UNUSED)
{
	return ((const struct policy *)object)->bsid.label;
}

static void clear(struct object *object)
{
	g_free(((struct policy *)object)->name);
	g_free(((struct policy *)object)->locator);
}

const struct kind_info policy_kind = {
	.singular = "policy",
	.plural = "policies",
	.size = sizeof(struct policy),
	.limit = MAX_POLICIES,
	.check = check,
	.fits = fits,
	.matters_to_others = true,
	.auto_offset = offsetof(struct policy, bsid),
	.auto_size = offsetof(struct segment, given),
	.wants_auto = wants_bsid,
	.allocate = allocate,
	.label = incoming,
	.clear = clear,
};
