// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Candidate paths (RFC 9256 §2.2 to §2.9). */
#include "base/collections.h"
#include "base/error.h"
#include "model/kind.h"
#include "model/policy.h"
#include "model/security.h"
#include "model/target.h"

const char *const enlp_names[] = { "auto", "ipv4", "ipv6", "both", "none", NULL };

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

bool path_is_composite(const struct path *path)
{
	return path->lists->len && g_array_index(path->lists, struct segment_list, 0).color;
}

/* §2.4: an IPv4 address is the lowest 32 bits. */
static int originator_compare(const struct originator *a, const struct originator *b)
{
	uint8_t first[16] = {}, second[16] = {};

	memcpy(first + sizeof(first) - addr_size(&a->address), a->address.bytes,
	       addr_size(&a->address));
	memcpy(second + sizeof(second) - addr_size(&b->address), b->address.bytes,
	       addr_size(&b->address));
	return ORDER(a->asn, b->asn) ?: memcmp(first, second, sizeof(first));
}

int path_compare(const struct path *a, const struct path *b)
{
	return ORDER(b->preference, a->preference)			  ?:
		       ORDER(b->protocol_origin, a->protocol_origin)	  ?:
		       originator_compare(&a->originator, &b->originator) ?:
		       ORDER(b->discriminator, a->discriminator);
}

struct target path_target(const struct path *path, const struct segment_list *list)
{
	static GArray none;

	return (struct target){
		.segments = list->segments,
		.labels = list->labels,
		.nexthops = &none,
		.colors = &none,
		.mode = path->mode,
		.source = path->source,
		.hmac = path->hmac,
		.compress = path->compress,
	};
}

static bool check_list(const struct path *path, const struct segment_list *list, GError **error)
{
	const struct segment_list *first = (const void *)path->lists->data;
	struct target target = path_target(path, list);

	if (!!list->segments->len + !!list->labels->len + !!list->color != 1)
		return misuse(error, "each list is one of 'segments SID,...', 'labels L,...' and "
				     "'color N', with its weight after it");
	if (!list->color != !first->color || !list->labels->len != !first->labels->len)
		return misuse(error, "a path's lists are all segments, all labels or all colours");
	for (const struct segment_list *other = first; list->color && other < list; other++)
		if (other->color == list->color)
			return misuse(error, "color %u is given twice (RFC 9256 §2.2)",
				      list->color);
	if (list->color)
		return !target_segment_option(&target) ||
		       misuse(error, "'%s' belongs to a composite's constituents",
			      target_segment_option(&target));
	return target_check(&target, CARRIES_IPV4 | CARRIES_IPV6, error);
}

static bool check(const struct object *object, GError **error)
{
	const struct path *path = (const struct path *)object;

	if (path->monitor.protocols && path_is_composite(path))
		return misuse(error, "'monitor' belongs to a composite's constituents");
	if (!monitor_check(&path->monitor, error))
		return false;
	if (path->dynamic && path->lists->len)
		return misuse(error, "a dynamic path's list is computed: give no other");
	if (path->dynamic)
		return dynamic_check(&path->constraints,
				     path_target(path, &(struct segment_list){}), error);
	if (path->to || constraints_are_given(&path->constraints))
		return misuse(error, "'to' and constraints go only with 'dynamic'");
	if (!path->lists->len && !path->drop_upon_invalid)
		return misuse(error, "missing segments SID,... or labels L,...: the path's lists");
	array_for_each(struct segment_list, list, path->lists)
		if (!check_list(path, list, error))
			return false;
	return true;
}

const struct policy *path_policy(const struct path *path, const struct validation *validation)
{
	const struct object *policy =
		model_find_named(validation->model, KIND_POLICY, path->policy);

	return policy && validation_sees(validation, policy) ? (const struct policy *)policy : NULL;
}

static bool has_composite(const struct policy *policy, struct validation *validation)
{
	for (const GSList *path = policy ? validation_paths(validation, policy->name) : NULL; path;
	     path = path->next)
		if (path_is_composite(path->data))
			return true;
	return false;
}

/* §2.2 */
static bool constituents_fit(const struct path *path, const struct policy *policy,
			     struct validation *validation, GError **error)
{
	array_for_each(struct segment_list, list, path->lists) {
		const struct policy *part =
			validation_policy(validation, list->color, &policy->endpoint, NULL);

		if (list->color == policy->color)
			return refuse(error, "policy %s cannot be a constituent of itself",
				      policy->name);
		if (has_composite(part, validation))
			return refuse(error,
				      "policy %s is a composite, so it cannot be part of one",
				      part->name);
	}
	return true;
}

static bool is_constituent(const struct policy *policy, struct validation *validation,
			   GError **error)
{
	hash_for_each(struct path, path, model_objects(validation->model, KIND_PATH)) {
		const struct policy *parent =
			path_is_composite(path) ? path_policy(path, validation) : NULL;

		if (!parent || !addr_equal(&parent->endpoint, &policy->endpoint))
			continue;
		array_for_each(struct segment_list, list, path->lists)
			if (list->color == policy->color)
				return !refuse(
					error,
					"policy %s is part of the composite %s, so it cannot be one",
					policy->name, parent->name);
	}
	return false;
}

static bool fits(const struct object *object, struct validation *validation, GError **error)
{
	const struct path *path = (const struct path *)object;
	const struct policy *policy = path_policy(path, validation);

	if (!policy)
		return refuse(error, "there is no policy %s", path->policy);
	if (path->hmac && !model_key(validation->model, path->hmac))
		return refuse(error, "there is no key %u", path->hmac);
	if (path->monitor.reply_to.family &&
	    path->monitor.reply_to.family != policy->endpoint.family)
		return refuse(error, "reply-to %s is not of the family of policy %s's endpoint",
			      addr_text(&path->monitor.reply_to).s, policy->name);
	if (path_is_composite(path) && (!constituents_fit(path, policy, validation, error) ||
					is_constituent(policy, validation, error)))
		return false;
	if (!path_is_loop_free(path, validation, error))
		return false;
	array_for_each(struct segment_list, list, path->lists) {
		struct target target = path_target(path, list);

		if (!target_fits(&target, validation, error))
			return false;
	}
	return true;
}

static int compare(const struct object *first, const struct object *second)
{
	const struct path *a = (const struct path *)first, *b = (const struct path *)second;

	return strverscmp(a->policy, b->policy) ?: path_compare(a, b);
}

static void clear(struct object *object)
{
	struct path *path = (struct path *)object;

	if (path->lists) {
		array_for_each(struct segment_list, list, path->lists) {
			g_array_unref(list->segments);
			g_array_unref(list->labels);
		}
		g_array_unref(path->lists);
	}
	constraints_clear(&path->constraints);
	g_free(path->policy);
	g_free(path->name);
}

const struct kind_info path_kind = {
	.singular = "path",
	.plural = "candidate paths",
	.size = sizeof(struct path),
	.limit = MAX_PATHS,
	.check = check,
	.fits = fits,
	.compare = compare,
	.clear = clear,
};
