// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Steering routes. */
#include "dataplane/fib/match.h"
#include "dataplane/sr/steering.h"
#include "model/feed.h"
#include "model/target.h"

static void announce(const struct match *match)
{
	if (match->claim.node && match->claim.key.table == TABLE_MAIN)
		installer_announce(TOPIC_MAIN_ROUTES);
}

/* The MTU has an entry of its own, so that packets of other routes never test for one. */
static struct fwd_node *with_mtu(const struct route *route, struct fwd_node *next)
{
	struct route_entry entry = {
		.next = next->ref,
		.mtu = route->mtu,
		.in_kernel = object_is_in_kernel(&route->object),
	};

	return route->mtu ? fwd_entry(REF_ROUTE, &entry, sizeof(entry), next) : next;
}

static void install(struct object *object)
{
	const struct route *route = (const struct route *)object;
	struct match *match = match_begin(object, sizeof(*match));
	uint32_t table = match_table(match, &route->table);
	struct route_key key = { .table = table, .prefix = route->prefix };

	if (!table) {
		fib_withdraw(&match->claim);
		return;
	}
	match_set_node(match, with_mtu(route, steering_node(match, &route->target, &key)));
	match_claim(match, target_is_given(&route->target) ? RANK_STEERING : RANK_PLAIN, table,
		    &route->prefix);
	announce(match);
}

static void uninstall(struct object *object)
{
	announce(object->installed);
	match_uninstall(object);
}

const struct installer route_installer = {
	.install = install,
	.uninstall = uninstall,
	.inactive = match_inactive,
	.counted = true,
};
