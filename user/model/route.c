// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Routes that steer a prefix into a segment list or a label stack. */
#include "base/error.h"
#include "model/kind.h"
#include "model/target.h"
#include "wire.h"

static bool route_check(const struct object *object, GError **error)
{
	const struct route *route = (const struct route *)object;

	if (route->mtu && route->mtu < IP6_MIN_MTU &&
	    (route->prefix.addr.family == AF_INET6 || route->target.segments->len ||
	     route->target.service.sid.family))
		return misuse(error, "mtu %u is too small for IPv6 and SRv6, which need %u",
			      route->mtu, IP6_MIN_MTU);
	return target_check(&route->target,
			    route->prefix.addr.family == AF_INET ? CARRIES_IPV4 : CARRIES_IPV6,
			    error);
}

static bool route_fits(const struct object *object, struct validation *validation, GError **error)
{
	return target_fits(&((const struct route *)object)->target, validation, error);
}

static int route_compare(const struct object *first, const struct object *second)
{
	const struct route *a = (const struct route *)first;
	const struct route *b = (const struct route *)second;

	if (a->table.id != b->table.id)
		return a->table.id < b->table.id ? -1 : 1;
	return strcmp(a->table.vrf, b->table.vrf) ?: prefix_compare(&a->prefix, &b->prefix);
}

static const struct table_name *route_table(const struct object *object)
{
	return &((const struct route *)object)->table;
}

static void route_clear(struct object *object)
{
	target_clear(&((struct route *)object)->target);
}

const struct kind_info route_kind = {
	.singular = "route",
	.plural = "routes",
	.size = sizeof(struct route),
	.target_offset = offsetof(struct route, target),
	.limit = MAX_ROUTES,
	.check = route_check,
	.fits = route_fits,
	.compare = route_compare,
	.table = route_table,
	.clear = route_clear,
};
