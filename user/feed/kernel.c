// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/kernel.h"

#include "feed/importer.h"
#include "feed/protected.h"
#include "feed/translate.h"

/* There is one kernel, and so one such feed. */
static struct {
	struct importer *importer;
	struct ipsec_watch *ipsec;
	bool object_changed;
	bool object_has_tunnel;
} state;

static const struct kernel_route *find(const struct route_key *key, void *table G_GNUC_UNUSED)
{
	return mirror_live_route(key);
}

static void on_route(const struct route_key *key)
{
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
	state.object_changed = true;
	state.object_has_tunnel |= nexthops->foreign;
}

static void on_settled(void)
{
	if (state.object_changed)
		importer_read_again(state.importer);
	if (state.object_has_tunnel)
		mirror_each_route(read_if_sr);
	state.object_changed = state.object_has_tunnel = false;
}

static const struct mirror_observer observer = {
	.route = on_route,
	.nexthops = on_nexthops,
	.settled = on_settled,
};

static char *object_for_ipsec(const struct route_key *key, const struct kernel_route *route)
{
	const struct ipsec_policy *policy =
		route_protection(ipsec_watched(state.ipsec), key, route);
	g_autofree char *name = policy ? ipsec_policy_name(policy) : NULL;

	return name ? g_strdup_printf("%s may cover its packets", name) : NULL;
}

static void on_ipsec(void)
{
	importer_read_again(state.importer);
}

static bool start(struct running_feed *feed, GError **error G_GNUC_UNUSED)
{
	state.importer = importer_new(feed, find, NULL);
	state.ipsec = ipsec_watch_new(feed->loop, on_ipsec);
	importer_set_objection(state.importer, object_for_ipsec);
	mirror_each_route(read_if_sr);
	mirror_observe(&observer);
	feed_caught_up(feed);
	return true;
}

static void stop(struct running_feed *feed G_GNUC_UNUSED)
{
	mirror_forget(&observer);
	g_clear_pointer(&state.importer, importer_free);
	g_clear_pointer(&state.ipsec, ipsec_watch_free);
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
