// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/constraints.h"

#include "base/error.h"
#include "model/target.h"

unsigned int set_size(const GArray *set)
{
	return set ? set->len : 0;
}

bool set_has(const GArray *set, uint32_t member)
{
	for (unsigned int i = 0; i < set_size(set); i++)
		if (g_array_index(set, uint32_t, i) == member)
			return true;
	return false;
}

unsigned int sets_share(const GArray *a, const GArray *b)
{
	unsigned int shared = 0;

	for (unsigned int i = 0; i < set_size(a); i++)
		shared += set_has(b, g_array_index(a, uint32_t, i));
	return shared;
}

bool constraints_are_given(const struct constraints *constraints)
{
	return constraints->metric || set_size(constraints->exclude_links) ||
	       set_size(constraints->exclude_nodes) || set_size(constraints->exclude_srlgs) ||
	       set_size(constraints->exclude_any) || set_size(constraints->include_any) ||
	       set_size(constraints->include_all) || constraints->algorithm || constraints->plane ||
	       constraints->max_depth;
}

bool dynamic_check(const struct constraints *constraints, struct target how, GError **error)
{
	struct addr any_sid = { AF_INET6, { 0xfc } };
	GArray none = {};

	if (constraints->plane == PLANE_MPLS && target_segment_option(&how))
		return misuse(error, "'%s' does not go with labels", target_segment_option(&how));
	how.segments = &(GArray){ .data = (char *)&any_sid, .len = 1 };
	how.labels = how.nexthops = how.colors = &none;
	return target_check(&how, CARRIES_IPV4 | CARRIES_IPV6, error);
}

void constraints_clear(struct constraints *constraints)
{
	g_clear_pointer(&constraints->exclude_links, g_array_unref);
	g_clear_pointer(&constraints->exclude_nodes, g_array_unref);
	g_clear_pointer(&constraints->exclude_srlgs, g_array_unref);
	g_clear_pointer(&constraints->exclude_any, g_array_unref);
	g_clear_pointer(&constraints->include_any, g_array_unref);
	g_clear_pointer(&constraints->include_all, g_array_unref);
}

struct constraints constraints_share(const struct constraints *constraints)
{
	g_array_ref(constraints->exclude_links);
	g_array_ref(constraints->exclude_nodes);
	g_array_ref(constraints->exclude_srlgs);
	g_array_ref(constraints->exclude_any);
	g_array_ref(constraints->include_any);
	g_array_ref(constraints->include_all);
	return *constraints;
}
