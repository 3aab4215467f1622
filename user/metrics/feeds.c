// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The series of the feeds. */
#include "feed/feed.h"
#include "metrics/exposition.h"
#include "metrics/kind_metrics.h"

static void read_feed(struct reading *reading, GString *labels)
{
	g_autofree char *inactive = NULL;

	reading->feed = json_object();
	inactive = feed_describe((const struct feed *)reading->object, reading->feed);
	exposition_label(labels, "feed", reading->object->name);
	reading->active = !inactive;
}

static uint64_t feed_figure(const struct reading *reading, const char *field)
{
	return json_integer_value(json_object_get(reading->feed, field));
}

static void write_malformed(GString *page, const struct family *family,
			    const struct reading *reading)
{
	exposition_sample(page, family->name, reading->labels, feed_figure(reading, "malformed"));
}

static void write_offers(GString *page, const struct family *family, const struct reading *reading)
{
	static const char *const states[] = { "installed", "stale", "not_installed" };

	for (size_t i = 0; i < G_N_ELEMENTS(states); i++)
		exposition_sample_with(page, family->name, reading->labels, "state", states[i],
				       feed_figure(reading, states[i]));
}

static bool is_bgp(const struct reading *reading)
{
	return ((const struct feed *)reading->object)->type == FEED_BGP;
}

/* A feed that cannot start has no session. */
static void write_session(GString *page, const struct family *family, const struct reading *reading)
{
	if (is_bgp(reading))
		exposition_sample_with(
			page, family->name, reading->labels, "state",
			json_string_value(json_object_get(reading->feed, "state")) ?: "idle", 1);
}

/* The family bgp_FIELD, or bgp_FIELD_total, has that field of `feed show`. */
static void write_bgp(GString *page, const struct family *family, const struct reading *reading)
{
	g_autofree char *field = g_strdup(family->name + strlen("bgp_"));

	if (g_str_has_suffix(field, "_total"))
		*strrchr(field, '_') = '\0';
	if (is_bgp(reading))
		exposition_sample(page, family->name, reading->labels, feed_figure(reading, field));
}

/* clang-format off */
const struct kind_metrics feed_metrics = { read_feed, (const struct family[]){
	{ "feed_active", "Whether the feed has its source.", OWN(active) },
	{ "feed_malformed_total", "Messages of the source that were malformed.", write_malformed, 0 },
	{ "feed_objects", "Objects that the feed has, by state.", write_offers, 0 },
	{ "bgp_session_info", "The state of the BGP session.", write_session, 0 },
	{ "bgp_sessions_lost_total", "Established sessions that ended.", write_bgp, 0 },
	{ "bgp_updates_total", "UPDATE messages from the peer.", write_bgp, 0 },
	{ "bgp_paths", "Paths for this node in the present session.", write_bgp, 0 },
	{ "bgp_over_limit_total", "Announced paths that were past a limit.", write_bgp, 0 },
	{ 0 },
} };
/* clang-format on */
