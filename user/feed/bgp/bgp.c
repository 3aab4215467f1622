// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The feed of candidate paths from one BGP peer (RFC 9830). */
#include "base/collections.h"
#include "base/log.h"
#include "base/rate.h"
#include "command/protocol.h"
#include "feed/bgp/adj_rib_in.h"
#include "feed/bgp/session.h"
#include "feed/bgp/srpm.h"
#include "feed/driver.h"
#include "feed/topology/on_demand.h"

enum {
	REFRESH_DELAY_SECONDS = 1
};

struct bgp_feed {
	struct session session; /* first, for its handlers */
	struct bgp_peer peer;
	struct rate complaints;
	struct event *refresh;

	/* Of the present session. */
	unsigned int families_told; /* to their End-of-RIB */
	bool overflowed;

	json_int_t updates, malformed, not_for_us, over_limit, sessions_lost;
};

static void announce(struct bgp_feed *bgp, const struct nlri *nlri,
		     struct announcement *announcement)
{
	if (adj_rib_in_announce(&bgp->peer, nlri, announcement))
		return;
	bgp->over_limit++;
	if (!bgp->overflowed && rate_allows(&bgp->complaints))
		log_warning(
			"BGP peer %s: ignoring paths past the limit of %u, or of %u to a policy",
			addr_text(&bgp->peer.address).s, bgp->peer.max_paths, MAX_PATHS_PER_POLICY);
	bgp->overflowed = true;
}

static void on_refresh(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED, void *data)
{
	struct bgp_feed *bgp = data;

	bgp->overflowed = false;
	session_refresh(&bgp->session);
}

static void on_end_of_rib(struct bgp_feed *bgp, unsigned int family)
{
	bgp->families_told |= family;
	adj_rib_in_settle();
	if (bgp->session.speakers.peer.families & ~bgp->families_told)
		srpm_sweep(&bgp->peer, family == 1U << AFI_IPV4 ? AF_INET : AF_INET6);
	else
		feed_caught_up(bgp->peer.feed);
}

static void complain_of(const struct bgp_feed *bgp, const struct update *update)
{
	g_autofree char *text = update_text(update);

	log_warning("BGP peer %s: treating an UPDATE as a withdrawal: %s (%s)",
		    addr_text(&bgp->peer.address).s, update->malformed, text);
}

static void on_update(struct session *session, const struct update *update)
{
	struct bgp_feed *bgp = (struct bgp_feed *)session;
	unsigned int before = bgp->peer.paths;

	bgp->updates++;
	bgp->malformed += !!update->malformed;
	if (update->malformed && rate_allows(&bgp->complaints))
		complain_of(bgp, update);
	array_for_each(struct nlri, nlri, update->withdrawn)
		adj_rib_in_withdraw(&bgp->peer, nlri);
	array_for_each(struct nlri, nlri, update->announced) {
		bgp->not_for_us += !update->announcement && !update->malformed;
		if (update->announcement)
			announce(bgp, nlri, update->announcement);
		else
			adj_rib_in_withdraw(&bgp->peer, nlri);
	}
	if (update->end_of_rib)
		on_end_of_rib(bgp, update->end_of_rib);
	/* A withdrawal has made room for paths that were ignored, so ask for them again. */
	if (bgp->overflowed && bgp->peer.paths < before && !evtimer_pending(bgp->refresh, NULL))
		evtimer_add(bgp->refresh, &(struct timeval){ .tv_sec = REFRESH_DELAY_SECONDS });
}

static void on_lost(struct session *session)
{
	struct bgp_feed *bgp = (struct bgp_feed *)session;

	bgp->sessions_lost++;
	adj_rib_in_settle();
	/*
	 * RFC 4724 §4.2: what is still held from the session before goes, and the time starts
	 * anew.
	 */
	if (bgp->peer.paths)
		feed_caught_up(bgp->peer.feed);
	feed_hold(bgp->peer.feed);
	adj_rib_in_forget(&bgp->peer);
	bgp->families_told = 0;
	bgp->overflowed = false;
}

static void stop(struct running_feed *feed)
{
	struct bgp_feed *bgp = feed->state;

	session_stop(&bgp->session);
	adj_rib_in_leave(&bgp->peer);
	event_free(bgp->refresh);
	g_clear_pointer(&feed->state, g_free);
}

static bool start(struct running_feed *feed, GError **error)
{
	static const struct session_handlers handlers = { on_update, on_lost };
	struct bgp_feed *bgp = feed->state = g_new0(struct bgp_feed, 1);

	bgp->peer = (struct bgp_peer){
		.feed = feed,
		.origin = g_intern_string(feed->feed->object.name),
		.address = feed->feed->peer,
		.max_paths = feed->feed->bgp.max_paths ?: DEFAULT_BGP_PATHS,
		.ignores_unknown = feed->feed->bgp.ignore_unknown,
	};
	bgp->complaints = (struct rate){ .per_second = 1, .burst = 50 };
	bgp->refresh = evtimer_new(feed->loop, on_refresh, bgp);
	adj_rib_in_join(&bgp->peer);
	if (session_start(&bgp->session, feed->feed, feed->loop, &handlers, error))
		return true;
	stop(feed);
	return false;
}

static char *describe(const struct running_feed *feed, json_t *fields)
{
	const struct bgp_feed *bgp = feed->state;
	const struct session *session = &bgp->session;
	struct addr id =
		addr_from(AF_INET, &(uint32_t){ htonl(session->speakers.peer.identifier) });
	bool up = session->state == SESSION_ESTABLISHED;

	json_object_update_new(
		fields, json_pack("{ss ss? so? so? sI sI sI sI sI sI}", "state",
				  session_state_name(session), "peer_router_id",
				  up ? addr_text(&id).s : NULL, "hold_time",
				  up ? json_integer(session->hold_time) : NULL, "last_error",
				  session->last_error ? protocol_text(session->last_error) : NULL,
				  "updates", bgp->updates, "paths", (json_int_t)bgp->peer.paths,
				  "malformed", bgp->malformed + (json_int_t)session->resets,
				  "not_for_us", bgp->not_for_us, "over_limit", bgp->over_limit,
				  "sessions_lost", bgp->sessions_lost));
	return up ? NULL : g_strdup(session->last_error ?: "the session is not established yet");
}

static void reconfigured(struct running_feed *feed)
{
	on_demand_follow(); /* so that paths move at once from a policy that is no longer asked for
			     */
	adj_rib_in_reconsider(&((struct bgp_feed *)feed->state)->peer);
	adj_rib_in_settle();
}

const struct feed_driver bgp_driver = { start, stop, describe, reconfigured };
