// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/adj_rib_in.h"

#include "base/collections.h"
#include "feed/bgp/srpm.h"

enum {
	WATCH_SECONDS = 1
};

static struct {
	GSList *peers;
	GHashTable *bgp_policies;
	GHashTable *changed, *watched; /* some of the bgp_policies */
	struct event *settle, *watch;
} adj_rib_in;

static unsigned int bgp_policy_hash(const void *key)
{
	const struct bgp_policy *bgp_policy = key;

	return hash_bytes(&bgp_policy->endpoint, sizeof(bgp_policy->endpoint)) + bgp_policy->color;
}

static gboolean bgp_policy_equal(const void *first, const void *second)
{
	const struct bgp_policy *a = first, *b = second;

	return a->color == b->color && addr_equal(&a->endpoint, &b->endpoint);
}

static void bgp_policy_free(void *data)
{
	struct bgp_policy *bgp_policy = data;

	g_array_unref(bgp_policy->candidates);
	g_free(bgp_policy->alert);
	g_free(bgp_policy);
}

static struct bgp_policy *bgp_policy_of(const struct nlri *nlri)
{
	return g_hash_table_lookup(adj_rib_in.bgp_policies,
				   &(struct bgp_policy){ nlri->color, .endpoint = nlri->endpoint });
}

static void touch(struct bgp_policy *bgp_policy)
{
	g_hash_table_add(adj_rib_in.changed, bgp_policy);
	event_active(adj_rib_in.settle, EV_TIMEOUT, 0);
}

static struct candidate *find(const struct bgp_peer *peer, const struct nlri *nlri)
{
	const struct bgp_policy *bgp_policy = bgp_policy_of(nlri);

	if (bgp_policy)
		array_for_each(struct candidate, candidate, bgp_policy->candidates)
			if (candidate->peer == peer &&
			    candidate->distinguisher == nlri->distinguisher)
				return candidate;
	return NULL;
}

static unsigned int count_of(const struct bgp_policy *bgp_policy, const struct bgp_peer *peer,
			     bool announced)
{
	unsigned int count = 0;

	if (bgp_policy)
		array_for_each(struct candidate, candidate, bgp_policy->candidates)
			count += candidate->peer == peer && !!candidate->announcement == announced;
	return count;
}

static struct candidate *add(struct bgp_peer *peer, const struct nlri *nlri)
{
	struct candidate candidate = { peer, .distinguisher = nlri->distinguisher };
	struct bgp_policy *bgp_policy = bgp_policy_of(nlri);

	if (!bgp_policy) {
		bgp_policy = g_new(struct bgp_policy, 1);
		*bgp_policy = (struct bgp_policy){ nlri->color, .endpoint = nlri->endpoint };
		bgp_policy->candidates = g_array_new(false, false, sizeof(candidate));
		g_hash_table_add(adj_rib_in.bgp_policies, bgp_policy);
	}
	g_array_append_val(bgp_policy->candidates, candidate);
	return &g_array_index(bgp_policy->candidates, struct candidate,
			      bgp_policy->candidates->len - 1);
}

static void set_announcement(struct candidate *candidate, struct announcement *announcement)
{
	candidate->peer->paths += !!announcement - !!candidate->announcement;
	announcement_release(candidate->announcement);
	candidate->announcement = announcement ? g_rc_box_acquire(announcement) : NULL;
}

bool adj_rib_in_announce(struct bgp_peer *peer, const struct nlri *nlri,
			 struct announcement *announcement)
{
	struct candidate *candidate;

	/* Withdrawn candidates must not pile up within one turn. */
	if (count_of(bgp_policy_of(nlri), peer, false) > MAX_PATHS_PER_POLICY)
		adj_rib_in_settle();
	candidate = find(peer, nlri);
	if ((!candidate || !candidate->announcement) &&
	    (peer->paths >= peer->max_paths ||
	     count_of(bgp_policy_of(nlri), peer, true) >= MAX_PATHS_PER_POLICY))
		return false;
	set_announcement(candidate ?: add(peer, nlri), announcement);
	touch(bgp_policy_of(nlri));
	return true;
}

void adj_rib_in_withdraw(struct bgp_peer *peer, const struct nlri *nlri)
{
	struct candidate *candidate = find(peer, nlri);

	if (candidate) {
		set_announcement(candidate, NULL);
		touch(bgp_policy_of(nlri));
	} else {
		srpm_withdraw_path(peer, nlri); /* it may be held from an earlier session */
		feed_commit_soon(peer->feed);
	}
}

void adj_rib_in_forget(struct bgp_peer *peer)
{
	hash_for_each(struct bgp_policy, bgp_policy, adj_rib_in.bgp_policies) {
		for (unsigned int i = bgp_policy->candidates->len; i-- > 0;) {
			struct candidate *candidate =
				&g_array_index(bgp_policy->candidates, struct candidate, i);

			if (candidate->peer != peer)
				continue;
			set_announcement(candidate, NULL);
			g_array_remove_index(bgp_policy->candidates, i);
			touch(bgp_policy);
		}
	}
}

void adj_rib_in_reconsider(const struct bgp_peer *peer)
{
	hash_for_each(struct bgp_policy, bgp_policy, adj_rib_in.bgp_policies)
		if (count_of(bgp_policy, peer, true))
			touch(bgp_policy);
}

static bool is_better(const struct candidate *a, const struct candidate *b)
{
	return !b || (announcement_compare(a->announcement, b->announcement) ?:
			      addr_compare(&a->peer->address, &b->peer->address)) < 0;
}

static bool is_contender(const struct bgp_policy *bgp_policy, const struct candidate *candidate)
{
	if (!candidate->announcement)
		return false;
	array_for_each(struct candidate, rival, bgp_policy->candidates)
		if (rival->distinguisher == candidate->distinguisher && rival->announcement &&
		    announcement_loses_on_med(candidate->announcement, rival->announcement))
			return false;
	return true;
}

static void decide(struct bgp_policy *bgp_policy)
{
	array_for_each(struct candidate, candidate, bgp_policy->candidates) {
		candidate->best = NULL;
		array_for_each(struct candidate, rival, bgp_policy->candidates)
			if (rival->distinguisher == candidate->distinguisher &&
			    is_contender(bgp_policy, rival) && is_better(rival, candidate->best))
				candidate->best = rival;
	}
}

void adj_rib_in_settle(void)
{
	if (!g_hash_table_size(adj_rib_in.changed))
		return;
	hash_for_each(struct bgp_policy, bgp_policy, adj_rib_in.changed)
		decide(bgp_policy);
	srpm_settle(adj_rib_in.changed, adj_rib_in.peers);
	hash_for_each(struct bgp_policy, bgp_policy, adj_rib_in.changed) {
		if (bgp_policy->watched && bgp_policy->candidates->len)
			g_hash_table_add(adj_rib_in.watched, bgp_policy);
		else
			g_hash_table_remove(adj_rib_in.watched, bgp_policy);
		if (!bgp_policy->candidates->len)
			g_hash_table_remove(adj_rib_in.bgp_policies, bgp_policy);
	}
	g_hash_table_remove_all(adj_rib_in.changed);
}

static void on_settle(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		      void *arg G_GNUC_UNUSED)
{
	adj_rib_in_settle();
}

static void on_watch(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		     void *arg G_GNUC_UNUSED)
{
	hash_for_each(struct bgp_policy, bgp_policy, adj_rib_in.watched)
		touch(bgp_policy);
}

void adj_rib_in_join(struct bgp_peer *peer)
{
	if (!adj_rib_in.peers) {
		adj_rib_in.bgp_policies = g_hash_table_new_full(bgp_policy_hash, bgp_policy_equal,
								bgp_policy_free, NULL);
		adj_rib_in.changed = g_hash_table_new(NULL, NULL);
		adj_rib_in.watched = g_hash_table_new(NULL, NULL);
		adj_rib_in.settle = evtimer_new(peer->feed->loop, on_settle, NULL);
		adj_rib_in.watch = event_new(peer->feed->loop, -1, EV_PERSIST, on_watch, NULL);
		event_add(adj_rib_in.watch, &(struct timeval){ .tv_sec = WATCH_SECONDS });
	}
	adj_rib_in.peers = g_slist_prepend(adj_rib_in.peers, peer);
}

void adj_rib_in_leave(struct bgp_peer *peer)
{
	adj_rib_in_settle();
	adj_rib_in.peers = g_slist_remove(adj_rib_in.peers, peer);
	if (adj_rib_in.peers)
		return;
	g_hash_table_unref(adj_rib_in.bgp_policies);
	g_hash_table_unref(adj_rib_in.changed);
	g_hash_table_unref(adj_rib_in.watched);
	event_free(adj_rib_in.settle);
	event_free(adj_rib_in.watch);
}
