// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/target.h"

#include "dataplane/fib/installer.h"
#include "dataplane/fib/nh_group.h"
#include "dataplane/fib/resolver.h"
#include "dataplane/sr/encap.h"
#include "dataplane/sr/nexthops.h"
#include "dataplane/sr/stack.h"
#include "dataplane/sr/steering.h"
#include "model/compress.h"
#include "model/security.h"
#include "model/target.h"

/*
 * Returns the segments as they go on the wire. A last segment that `last` replaces is not
 * compressed, so that its argument has a place.
 */
static GArray *wire_segments(const struct target *target, const struct prefix *last,
			     char **obstacle)
{
	g_autoptr(GArray) given = g_array_copy(target->segments);
	g_autoptr(GError) error = NULL;
	GArray *segments;

	g_array_set_size(given, given->len - (last != NULL));
	if (target->compress)
		installer_follow(TOPIC_STRUCTURES);
	segments = target->compress ? compress(installed_model(), given,
					       last || target->mode == MODE_INSERT, &error) :
				      g_steal_pointer(&given);
	if (segments && last)
		g_array_append_val(segments, last->addr);
	if (segments && segments->len <= MAX_SEGMENTS)
		return segments;
	fwd_obstructed(obstacle, "%s", error ? error->message : "too many segments");
	g_clear_pointer(&segments, g_array_unref);
	return NULL;
}

static struct fwd_node *first_segment_node(const struct target *target,
					   const struct target_use *use, const struct addr *first)
{
	const struct addr *source =
		target->source.family ? &target->source : &model_srv6(installed_model())->source;

	return use->kernel_table ? resolver_get_as_kernel(use->kernel_table, source, first) :
				   resolver_get(first);
}

static struct fwd_node *segments_node(const struct target *target, const struct target_use *use,
				      char **obstacle)
{
	g_autoptr(GArray) segments = wire_segments(target, use->last, obstacle);
	struct encap_plan plan = {
		.segments = segments,
		.mode = use->reduced ? MODE_ENCAPS_RED : target->mode,
		.source = target->source,
		.key = model_key(installed_model(), target->hmac),
		.argument_bit = use->last && use->last->len < 128 ? use->last->len : 0,
		.services = use->services,
		.counter = use->replaces_label ? 0 : use->counter,
	};

	if (target->hmac)
		installer_follow(TOPIC_KEYS);
	if (!segments)
		return NULL;
	return encap_node(
		&plan,
		target->nexthops->len ?
			nexthops_node(target->nexthops, obstacle) :
			first_segment_node(target, use, &g_array_index(segments, struct addr, 0)),
		obstacle);
}

/* Leaves out the lists that cannot be built. */
static struct fwd_node *lists_node(const struct target *target, const struct target_use *use,
				   char **obstacle)
{
	struct fwd_child children[MAX_MEMBERS];
	unsigned int count = 0;

	for (unsigned int i = 0; i < target_list_count(target); i++) {
		struct target one = target_with_list(target, i);
		struct fwd_node *node = segments_node(&one, use, obstacle);

		if (node)
			children[count++] = (struct fwd_child){ .to = node, .weight = 1 };
	}
	return count ? nh_group_of(children, count) : NULL;
}

struct fwd_node *target_node_for(const struct target *target, const struct target_use *use,
				 char **obstacle)
{
	struct stack_plan plan = {
		.replaces_top = use->replaces_label,
		.labels = target->labels,
		.flags = stack_pseudowire_flags(target) | use->nulls,
		.counter = use->counter,
	};
	struct fwd_node *node;

	if (target->labels->len)
		return stack_node_over(&plan, target->nexthops, obstacle);
	if (target_has_policy(target))
		node = steering_into_policy(target, use->last, obstacle);
	else if (target->segments->len)
		node = lists_node(target, use, obstacle);
	else
		node = nexthops_node(target->nexthops, obstacle);
	return node && use->replaces_label ? stack_node(&plan, NULL, node) : node;
}

struct fwd_node *target_node(const struct target *target, char **obstacle)
{
	return target_node_for(target, &(struct target_use){}, obstacle);
}

struct fwd_node *target_service_node(const struct prefix *service, struct fwd_node *next,
				     char **obstacle)
{
	struct encap_plan plan = {
		.segments = &(GArray){ .data = (char *)&service->addr, .len = 1 },
		.services = prefix_is_host(service) ? NULL : service,
	};

	return encap_node(&plan, next, obstacle);
}
