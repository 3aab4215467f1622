// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The kernel feed: the SR routes of the mirror. */
#include "feed/driver.h"
#include "feed/linux/bound_table.h"
#include "feed/linux/importer.h"
#include "feed/linux/protected.h"
#include "feed/linux/rerouted.h"
#include "feed/linux/translate.h"

/* There is one kernel, and so one such feed. */
static struct {
	struct running_feed *feed;
	struct importer *importer;
	bool outdated; /* every SR route has to be read again */
	bool object_has_tunnel;
} state;

static const struct kernel_route *find(const struct route_key *key, void *table G_GNUC_UNUSED)
{
	return mirror_live_route(key);
}

static void on_route(const struct route_key *key)
{
	rerouted_route_changed(key);
	state.outdated |= bound_table_route_changed(key, state.feed->model);
	importer_read(state.importer, key);
}

static void read_if_sr(const struct route_key *key)
{
	if (route_is_sr(mirror_live_route(key)))
		on_route(key);
}

/* A next-hop object does not know its routes, and only nexthop_compat_mode announces them. */
static void on_nexthops(const struct kernel_nexthops *nexthops)
{
	state.outdated = true;
	state.object_has_tunnel |= nexthops->foreign;
}

static void read_again(const struct route_key *key)
{
	importer_read(state.importer, key);
}

static void on_settled(void)
{
	if (state.object_has_tunnel)
		mirror_each_route(read_if_sr);
	if (state.outdated)
		importer_read_again(state.importer);
	rerouted_settle(read_again);
	state.outdated = state.object_has_tunnel = false;
}

static const struct mirror_observer observer = {
	.route = on_route,
	.nexthops = on_nexthops,
	.rules = rerouted_rules_changed,
	.settled = on_settled,
};

static char *object_for_ipsec(const struct route_key *key, const struct kernel_route *route)
{
	const struct ipsec_policy *policy = route_protection(ipsec_watched(), key, route);
	g_autofree char *name = policy ? ipsec_policy_name(policy) : NULL;

	return name ? g_strdup_printf("%s may cover its packets", name) : NULL;
}

static char *object_to(const struct route_key *key, const struct kernel_route *route)
{
	return object_for_ipsec(key, route)			      ?:
		       route_rerouting(key, route, state.feed->model) ?:
		       bound_table_objection(route, state.feed->model);
}

static void on_ipsec(void)
{
	importer_read_again(state.importer);
}

static bool start(struct running_feed *feed, GError **error G_GNUC_UNUSED)
{
	state.feed = feed;
	state.importer = importer_new(feed, find, NULL);
	ipsec_watch(feed->loop, on_ipsec);
	importer_set_objection(state.importer, object_to);
	mirror_each_route(read_if_sr);
	mirror_observe(&observer);
	feed_caught_up(feed);
	return true;
}

static void stop(struct running_feed *feed G_GNUC_UNUSED)
{
	mirror_forget(&observer);
	g_clear_pointer(&state.importer, importer_free);
	ipsec_unwatch(on_ipsec);
	rerouted_stop();
	bound_tables_stop();
}

static char *describe(const struct running_feed *feed G_GNUC_UNUSED, json_t *fields)
{
	json_object_update_new(fields, json_pack("{ss sI}", "state", "following", "malformed",
						 (json_int_t)mirror_malformed()));
	return NULL;
}

static void reconfigured(struct running_feed *feed G_GNUC_UNUSED)
{
	importer_read_again(state.importer);
}

const struct feed_driver kernel_driver = {
	.start = start,
	.stop = stop,
	.describe = describe,
	.reconfigured = reconfigured,
};
