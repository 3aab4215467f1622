// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/match.h"

#include "dataplane/fib/table.h"
#include "dataplane/maps/counters.h"
#include "model/feed.h"

void *match_begin(struct object *object, size_t size)
{
	struct match *match = object->installed;

	if (!match) {
		match = object->installed = g_malloc0(size);
		match->counter = counter_new(object_identity(object));
	}
	match->claim.object = object;
	g_clear_pointer(&match->obstacle, g_free);
	return match;
}

void match_obstruct(struct match *match, char *obstacle)
{
	if (match->obstacle)
		g_free(obstacle);
	else
		match->obstacle = obstacle;
}

uint32_t match_table(struct match *match, const struct table_name *name)
{
	uint32_t table = table_named(name);

	if (name->vrf[0])
		installer_follow(TOPIC_LINKS);
	if (!table)
		match_obstruct(match, table_missing(name));
	return table;
}

void match_set_node(struct match *match, struct fwd_node *node)
{
	fwd_release(match->node);
	match->node = node ?: fwd_drop(REASON_INACTIVE);
}

struct fwd_node *match_counted(const struct match *match, struct fwd_node *next)
{
	struct fwd_node *node = next ?: fwd_drop(REASON_INACTIVE);
	struct route_entry entry = {
		.next = node->ref,
		.counter = match->counter,
		.in_kernel = object_is_in_kernel(match->claim.object),
	};

	return fwd_entry(REF_ROUTE, &entry, sizeof(entry), node);
}

void match_claim(struct match *match, enum fib_rank rank, uint32_t table,
		 const struct prefix *prefix)
{
	match->claim.rank = rank;
	/* If srbpf cannot build one of the kernel's own routes, the kernel goes on serving it. */
	if (match->obstacle && object_is_in_kernel(match->claim.object))
		fib_withdraw(&match->claim);
	else
		fib_claim(&match->claim, table, prefix, fwd_hold(match->node));
}

void match_uninstall(struct object *object)
{
	struct match *match = object->installed;

	fib_withdraw(&match->claim);
	fwd_release(match->node);
	counter_free(match->counter);
	g_free(match->obstacle);
	g_free(match);
}

char *match_inactive(const struct object *object)
{
	const struct match *match = object->installed;

	if (match->obstacle)
		return g_strdup(match->obstacle);
	return (match->claim.node ? fib_rival(&match->claim) : NULL) ?: fwd_obstacle(match->node);
}
