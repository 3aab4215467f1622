// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/rib.h"

#include "base/collections.h"
#include "feed/bgp/srpm.h"

enum {
	WATCH_SECONDS = 1
};

static struct {
	GSList *peers;
	GHashTable *intents;
	GHashTable *changed, *watched; /* some of the intents */
	struct event *settle, *watch;
} rib;

static unsigned int intent_hash(const void *key)
{
	const struct intent *intent = key;

	return hash_bytes(&intent->endpoint, sizeof(intent->endpoint)) + intent->color;
}

static gboolean intent_equal(const void *first, const void *second)
{
	const struct intent *a = first, *b = second;

	return a->color == b->color && addr_equal(&a->endpoint, &b->endpoint);
}

static void intent_free(void *data)
{
	struct intent *intent = data;

	g_array_unref(intent->candidates);
	g_free(intent->alert);
	g_free(intent);
}

static struct intent *intent_of(const struct nlri *nlri)
{
	return g_hash_table_lookup(rib.intents,
				   &(struct intent){ nlri->color, .endpoint = nlri->endpoint });
}

static void touch(struct intent *intent)
{
	g_hash_table_add(rib.changed, intent);
	event_active(rib.settle, EV_TIMEOUT, 0);
}

static struct candidate *find(const struct bgp_peer *peer, const struct nlri *nlri)
{
	const struct intent *intent = intent_of(nlri);

	if (intent)
		array_for_each(struct candidate, candidate, intent->candidates)
			if (candidate->peer == peer &&
			    candidate->distinguisher == nlri->distinguisher)
				return candidate;
	return NULL;
}

static unsigned int count_of(const struct intent *intent, const struct bgp_peer *peer,
			     bool announced)
{
	unsigned int count = 0;

	if (intent)
		array_for_each(struct candidate, candidate, intent->candidates)
			count += candidate->peer == peer && !!candidate->announcement == announced;
	return count;
}

static struct candidate *add(struct bgp_peer *peer, const struct nlri *nlri)
{
	struct candidate candidate = { peer, .distinguisher = nlri->distinguisher };
	struct intent *intent = intent_of(nlri);

	if (!intent) {
		intent = g_new(struct intent, 1);
		*intent = (struct intent){ nlri->color, .endpoint = nlri->endpoint };
		intent->candidates = g_array_new(false, false, sizeof(candidate));
		g_hash_table_add(rib.intents, intent);
	}
	g_array_append_val(intent->candidates, candidate);
	return &g_array_index(intent->candidates, struct candidate, intent->candidates->len - 1);
}

static void set_announcement(struct candidate *candidate, struct announcement *announcement)
{
	candidate->peer->paths += !!announcement - !!candidate->announcement;
	announcement_release(candidate->announcement);
	candidate->announcement = announcement ? g_rc_box_acquire(announcement) : NULL;
}

bool rib_announce(struct bgp_peer *peer, const struct nlri *nlri, struct announcement *announcement)
{
	struct candidate *candidate;

	/* Withdrawn candidates must not pile up within one turn. */
	if (count_of(intent_of(nlri), peer, false) > MAX_PATHS_PER_POLICY)
		rib_settle();
	candidate = find(peer, nlri);
	if ((!candidate || !candidate->announcement) &&
	    (peer->paths >= peer->max_paths ||
	     count_of(intent_of(nlri), peer, true) >= MAX_PATHS_PER_POLICY))
		return false;
	set_announcement(candidate ?: add(peer, nlri), announcement);
	touch(intent_of(nlri));
	return true;
}

void rib_withdraw(struct bgp_peer *peer, const struct nlri *nlri)
{
	struct candidate *candidate = find(peer, nlri);

	if (candidate) {
		set_announcement(candidate, NULL);
		touch(intent_of(nlri));
	} else {
		srpm_withdraw_path(peer, nlri); /* it may be held from an earlier session */
		feed_commit_soon(peer->feed);
	}
}

void rib_forget(struct bgp_peer *peer)
{
	hash_for_each(struct intent, intent, rib.intents) {
		for (unsigned int i = intent->candidates->len; i-- > 0;) {
			struct candidate *candidate =
				&g_array_index(intent->candidates, struct candidate, i);

			if (candidate->peer != peer)
				continue;
			set_announcement(candidate, NULL);
			g_array_remove_index(intent->candidates, i);
			touch(intent);
		}
	}
}

void rib_reconsider(const struct bgp_peer *peer)
{
	hash_for_each(struct intent, intent, rib.intents)
		if (count_of(intent, peer, true))
			touch(intent);
}

static bool is_better(const struct candidate *a, const struct candidate *b)
{
	return !b || (announcement_compare(a->announcement, b->announcement) ?:
			      addr_compare(&a->peer->address, &b->peer->address)) < 0;
}

static bool is_contender(const struct intent *intent, const struct candidate *candidate)
{
	if (!candidate->announcement)
		return false;
	array_for_each(struct candidate, rival, intent->candidates)
		if (rival->distinguisher == candidate->distinguisher && rival->announcement &&
		    announcement_loses_on_med(candidate->announcement, rival->announcement))
			return false;
	return true;
}

static void decide(struct intent *intent)
{
	array_for_each(struct candidate, candidate, intent->candidates) {
		candidate->best = NULL;
		array_for_each(struct candidate, rival, intent->candidates)
			if (rival->distinguisher == candidate->distinguisher &&
			    is_contender(intent, rival) && is_better(rival, candidate->best))
				candidate->best = rival;
	}
}

void rib_settle(void)
{
	if (!g_hash_table_size(rib.changed))
		return;
	hash_for_each(struct intent, intent, rib.changed)
		decide(intent);
	srpm_settle(rib.changed, rib.peers);
	hash_for_each(struct intent, intent, rib.changed) {
		if (intent->watched && intent->candidates->len)
			g_hash_table_add(rib.watched, intent);
		else
			g_hash_table_remove(rib.watched, intent);
		if (!intent->candidates->len)
			g_hash_table_remove(rib.intents, intent);
	}
	g_hash_table_remove_all(rib.changed);
}

static void on_settle(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		      void *arg G_GNUC_UNUSED)
{
	rib_settle();
}

static void on_watch(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		     void *arg G_GNUC_UNUSED)
{
	hash_for_each(struct intent, intent, rib.watched)
		touch(intent);
}

void rib_join(struct bgp_peer *peer)
{
	if (!rib.peers) {
		rib.intents = g_hash_table_new_full(intent_hash, intent_equal, intent_free, NULL);
		rib.changed = g_hash_table_new(NULL, NULL);
		rib.watched = g_hash_table_new(NULL, NULL);
		rib.settle = evtimer_new(peer->feed->loop, on_settle, NULL);
		rib.watch = event_new(peer->feed->loop, -1, EV_PERSIST, on_watch, NULL);
		event_add(rib.watch, &(struct timeval){ .tv_sec = WATCH_SECONDS });
	}
	rib.peers = g_slist_prepend(rib.peers, peer);
}

void rib_leave(struct bgp_peer *peer)
{
	rib_settle();
	rib.peers = g_slist_remove(rib.peers, peer);
	if (rib.peers)
		return;
	g_hash_table_unref(rib.intents);
	g_hash_table_unref(rib.changed);
	g_hash_table_unref(rib.watched);
	event_free(rib.settle);
	event_free(rib.watch);
}
