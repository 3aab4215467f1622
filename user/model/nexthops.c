// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Next hops, of a target or of any other object. */
#include "model/target.h"

#include "base/collections.h"
#include "base/error.h"
#include "model/kind.h"
#include "model/mpls.h"

static bool check_repair(const struct nexthop *hop, GError **error)
{
	g_autoptr(GArray) labels = nexthop_repair_labels(hop);

	array_for_each(struct segment, segment, hop->repair) {
		if (!segment->label != !((struct segment *)hop->repair->data)->label)
			return misuse(error, "a repair list is all SIDs or all labels");
		if (!segment->label && !check_routable_ipv6("repair segment", &segment->sid, error))
			return false;
	}
	return labels_check(labels, false, error);
}

static bool check_link(const struct nexthop *hop, GError **error)
{
	if (!hop->udp)
		return hop->dev[0] || misuse(error, "missing dev NAME: the interface that leads to "
						    "the next hop");
	if (hop->dev[0] || !hop->via.family)
		return misuse(
			error,
			"a tunnel is routed to its far end: give 'via ADDR udp', with no 'dev'");
	return !addr_is_link_local(&hop->via) ||
	       misuse(error, "the far end of a tunnel cannot be link-local, as %s is",
		      addr_text(&hop->via).s);
}

static bool check_nexthop(const struct nexthop *hop, const char *what, int family, GError **error)
{
	if (hop->udp && family != FAMILY_ANY && family != FAMILY_LABELS)
		return misuse(error, "%s sends no labels, so it takes 'dev NAME' and not 'udp'",
			      what);
	if (!check_link(hop, error))
		return false;
	if (family == FAMILY_NONE && (hop->midpoint || (hop->repair && hop->repair->len)))
		return misuse(error, "%s sends frames as they are, with no repair or midpoint",
			      what);
	if (family == FAMILY_NONE)
		return !hop->via.family ||
		       misuse(error, "%s sends frames as they are: give 'dev NAME' without 'via'",
			      what);
	if (!hop->via.family)
		return misuse(error, "missing via ADDR: the next hop's address, on %s", hop->dev);
	if (family != FAMILY_ANY && family != FAMILY_LABELS && hop->via.family != family)
		return misuse(error, "%s takes %s next hops, and %s is not one", what,
			      family == AF_INET ? "IPv4" : "IPv6", addr_text(&hop->via).s);
	if (!addr_is_unicast(&hop->via))
		return misuse(error, "next hop %s is not a unicast address",
			      addr_text(&hop->via).s);
	if (hop->php && hop->explicit_null)
		return misuse(error, "next hop %s has both 'php' and 'explicit-null'",
			      addr_text(&hop->via).s);
	if (hop->repair && !check_repair(hop, error))
		return false;
	return !hop->srgb || ranges_check("srgb", hop->srgb, error);
}

bool nexthop_has_stack(const struct nexthop *hop)
{
	return hop->stack && hop->stack->len;
}

static bool check_stack(const struct nexthop *hop, int family, GError **error)
{
	if (family != FAMILY_LABELS)
		return misuse(error, "'stack' goes only with 'labels' or 'swap'");
	array_for_each(label_t, label, hop->stack)
		if (*label & LABEL_INDEX)
			return misuse(error,
				      "'stack' takes labels by value; for an index, use 'srgb'");
	return labels_check(hop->stack, false, error);
}

bool nexthops_check(const GArray *nexthops, const char *what, int family, GError **error)
{
	array_for_each(struct nexthop, hop, nexthops) {
		if (!check_nexthop(hop, what, family, error) ||
		    (nexthop_has_stack(hop) && !check_stack(hop, family, error)))
			return false;
		for (const struct nexthop *earlier = (void *)nexthops->data; earlier < hop;
		     earlier++)
			if (addr_equal(&earlier->via, &hop->via) &&
			    g_str_equal(earlier->dev, hop->dev) &&
			    !(hop->repair && hop->repair->len) && !nexthop_has_stack(hop) &&
			    !nexthop_has_stack(earlier))
				return misuse(error, "%s%s %s%s is given twice; use 'weight N'",
					      hop->via.family ? "via " : "the interface",
					      hop->via.family ? addr_text(&hop->via).s : "",
					      hop->udp ? "udp" : "dev ", hop->dev);
	}
	return true;
}

void nexthops_clear(GArray **nexthops)
{
	if (!*nexthops)
		return;
	array_for_each(struct nexthop, hop, *nexthops) {
		g_clear_pointer(&hop->srgb, g_array_unref);
		g_clear_pointer(&hop->repair, g_array_unref);
		g_clear_pointer(&hop->stack, g_array_unref);
	}
	g_clear_pointer(nexthops, g_array_unref);
}
