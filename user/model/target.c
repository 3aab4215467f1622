// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/target.h"

#include "base/collections.h"
#include "base/error.h"
#include "model/compress.h"
#include "model/kind.h"
#include "model/mpls.h"
#include "model/security.h"
#include "wire.h"

bool target_has_policy(const struct target *target)
{
	return target->policy || (target->colors && target->colors->len);
}

unsigned int target_list_count(const struct target *target)
{
	return 1 + (target->others ? target->others->len : 0);
}

struct target target_with_list(const struct target *target, unsigned int index)
{
	struct target one = *target;

	one.others = NULL;
	if (index)
		one.segments = g_array_index(target->others, struct other_list, index - 1).segments;
	return one;
}

bool target_is_given(const struct target *target)
{
	return target->segments->len || target->labels->len || target_has_policy(target);
}

bool endpoint_check(const struct addr *endpoint, GError **error)
{
	if (addr_is_unicast(endpoint) || bytes_are_zero(endpoint->bytes, sizeof(endpoint->bytes)))
		return true;
	return misuse(error, "endpoint %s is neither unicast nor the null endpoint",
		      addr_text(endpoint).s);
}

static bool has_steering_option(const struct target *target)
{
	return target->endpoint.family || target->color_only || target->service.given;
}

static bool check_steering(const struct target *target, GError **error)
{
	label_t label = target->service.label;

	if (!target_has_policy(target))
		return !has_steering_option(target) ||
		       misuse(error,
			      "'endpoint', 'color-only' and 'service' go with 'policy' or 'color'");
	if (target->policy &&
	    (target->colors->len || target->endpoint.family || target->color_only))
		return misuse(error,
			      "give either 'policy NAME' or 'color N endpoint ADDR', not both");
	if (!target->policy && !target->endpoint.family)
		return misuse(error,
			      "missing endpoint ADDR: where the policy of that colour leads");
	if (target->segments->len || target->labels->len || target->nexthops->len)
		return misuse(error, "a policy has its own lists and next hops");
	if (label && !(label & LABEL_INDEX) && (label & LABEL_VALUE) == LABEL_IMPLICIT_NULL)
		return misuse(error, "for no service label, leave 'service' out");
	if (target->service.sid.family &&
	    !check_routable_ipv6("service", &target->service.sid, error))
		return false;
	return target->policy || endpoint_check(&target->endpoint, error);
}

static bool check_insert(const struct target *target, enum carries carries, GError **error)
{
	if (carries != CARRIES_IPV6)
		return misuse(error, "mode insert works only on routes of IPv6 prefixes");
	if (target->source.family)
		return misuse(error,
			      "mode insert keeps the packet's source, so it takes no 'source'");
	if (target->hmac)
		return misuse(error, "mode insert cannot be signed: an HMAC covers the source and "
				     "the last segment, which are each packet's own");
	return true;
}

static bool check_segments(const struct target *target, enum carries carries, GError **error)
{
	if (!target->compress && target->segments->len > MAX_SEGMENTS)
		return refuse(error, "too many segments: the limit is %d", MAX_SEGMENTS);
	array_for_each(struct addr, segment, target->segments)
		if (!check_routable_ipv6("segment", segment, error))
			return false;
	if (target->compress && target->hmac)
		return misuse(error, "a compressed list cannot be signed: past its first CSID, the "
				     "destination is not the segment that the HMAC vouches for");
	if (target->mode == MODE_INSERT && !check_insert(target, carries, error))
		return false;
	return !target->source.family || check_routable_ipv6("source", &target->source, error);
}

const char *target_segment_option(const struct target *target)
{
	if (target_list_count(target) > 1)
		return "or";
	if (target->mode != MODE_ENCAPS)
		return "mode";
	if (target->source.family)
		return "source";
	if (target->hmac)
		return "hmac KEY";
	return target->compress ? "compress" : NULL;
}

const char *target_pseudowire_option(const struct target *target)
{
	if (target->control_word)
		return "control-word";
	return target->flow_label ? "flow-label" : NULL;
}

bool target_has_options(const struct target *target)
{
	return target_segment_option(target) || has_steering_option(target);
}

bool target_is_empty(const struct target *target)
{
	return !target_is_given(target) && !target_has_options(target) &&
	       !target_pseudowire_option(target) && !target->nexthops->len;
}

bool target_check(const struct target *target, enum carries carries, GError **error)
{
	if (target->segments->len && target->labels->len)
		return misuse(error, "give either 'segments' or 'labels', not both");
	if (!target->segments->len && target_segment_option(target))
		return misuse(error, "'%s' goes only with 'segments'",
			      target_segment_option(target));
	if (!check_steering(target, error))
		return false;
	if (target_pseudowire_option(target) &&
	    ((!target->labels->len && !target->service.label) || carries != CARRIES_FRAMES))
		return misuse(error, "'%s' goes only with the labels of a pseudowire",
			      target_pseudowire_option(target));
	/* IP can also go as it is, over next hops that protect each other. */
	if (!target_is_given(target) &&
	    (!target->nexthops->len || carries & ~(CARRIES_IPV4 | CARRIES_IPV6)))
		return misuse(error,
			      "missing segments SID,..., labels L,..., policy NAME or color N: "
			      "where to send packets");
	if (target_list_count(target) > 1 && carries & CARRIES_FRAMES)
		return misuse(error, "'or' does not go with frames: use a policy of several lists");
	for (unsigned int i = 0; i < target_list_count(target); i++) {
		struct target one = target_with_list(target, i);

		if (!check_segments(&one, carries, error))
			return false;
	}
	return labels_check(target->labels, carries == CARRIES_FRAMES, error) &&
	       nexthops_check(target->nexthops, "a target",
			      target->labels->len && carries != CARRIES_FRAMES ? FAMILY_LABELS :
										 FAMILY_ANY,
			      error);
}

GArray *target_segments(const struct target *target, const struct model *model, GError **error)
{
	return target->compress ?
		       compress(model, target->segments, target->mode == MODE_INSERT, error) :
		       g_array_ref(target->segments);
}

static bool compresses_enough(const struct target *target, const struct model *model,
			      GError **error)
{
	g_autoptr(GArray) segments = target_segments(target, model, error);

	if (segments && segments->len > MAX_SEGMENTS)
		return refuse(error, "too many segments: they compress to %u, and the limit is %d",
			      segments->len, MAX_SEGMENTS);
	return segments;
}

/* A feed's policy may go at any time, so no configured object may refer to it by name. */
static bool policy_exists(const char *name, const struct validation *validation, GError **error)
{
	const struct object *policy = model_find_named(validation->model, KIND_POLICY, name);

	if (policy && !validation_sees(validation, policy))
		return refuse(error, "policy %s is from a feed: steer by its color and endpoint",
			      name);
	return policy || refuse(error, "there is no policy %s", name);
}

bool target_fits(const struct target *target, struct validation *validation, GError **error)
{
	if (target->hmac && !model_key(validation->model, target->hmac))
		return refuse(error, "there is no key %u", target->hmac);
	if (target->policy && !policy_exists(target->policy, validation, error))
		return false;
	if (target->service.label &&
	    !label_resolve(target->service.label, srgb_of(NULL, validation->model),
			   &(uint32_t){ 0 }, error))
		return false;
	for (unsigned int i = 0; target->compress && i < target_list_count(target); i++) {
		struct target one = target_with_list(target, i);

		if (!compresses_enough(&one, validation->model, error))
			return false;
	}
	return labels_fit(target->labels, target->nexthops, validation->model, error);
}

void target_clear(struct target *target)
{
	g_clear_pointer(&target->segments, g_array_unref);
	for (unsigned int i = 1; i < target_list_count(target); i++)
		g_array_unref(target_with_list(target, i).segments);
	g_clear_pointer(&target->others, g_array_unref);
	g_clear_pointer(&target->labels, g_array_unref);
	g_clear_pointer(&target->colors, g_array_unref);
	g_clear_pointer(&target->policy, g_free);
	nexthops_clear(&target->nexthops);
}
