// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Prefix-, Node- and Anycast-SIDs for SR-MPLS (RFC 8402 §3.1 to §3.3). */
#include "base/error.h"
#include "model/kind.h"
#include "model/label.h"
#include "model/mpls.h"
#include "model/target.h"

label_t prefix_sid_label(const struct prefix_sid *sid)
{
	return LABEL_GIVEN | LABEL_INDEX | sid->index;
}

static bool check(const struct object *object, GError **error)
{
	const struct prefix_sid *sid = (const struct prefix_sid *)object;

	if (sid->role == PREFIX_NODE && !prefix_is_host(&sid->prefix))
		return misuse(error, "a Node-SID is for one router's address, and %s is more",
			      prefix_text(&sid->prefix).s);
	if (sid->local && sid->nexthops->len)
		return misuse(error, "a local Prefix-SID ends here, and takes no next hop");
	if (sid->algorithm > ALGORITHM_STRICT_SPF && !sid->local && !sid->nexthops->len)
		return misuse(error,
			      "the kernel's routes are not those of algorithm %u: give next hops",
			      sid->algorithm);
	return nexthops_check(sid->nexthops, "a Prefix-SID", FAMILY_ANY, error);
}

static bool fits(const struct object *object, struct validation *validation, GError **error)
{
	const struct prefix_sid *sid = (const struct prefix_sid *)object;
	label_t label = prefix_sid_label(sid);

	return incoming_label_fits(object, label, NULL, false, validation, error) &&
	       labels_fit(&(GArray){ .data = (char *)&label, .len = 1 }, sid->nexthops,
			  validation->model, error);
}

static label_t incoming(const struct object *object, const char **context G_GNUC_UNUSED)
{
	return prefix_sid_label((const struct prefix_sid *)object);
}

static void clear(struct object *object)
{
	nexthops_clear(&((struct prefix_sid *)object)->nexthops);
}

const struct kind_info prefix_sid_kind = {
	.singular = "Prefix-SID",
	.plural = "Prefix-SIDs",
	.size = sizeof(struct prefix_sid),
	.limit = MAX_LABEL,
	.check = check,
	.fits = fits,
	.label = incoming,
	.clear = clear,
};
