// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/srpm.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/log.h"
#include "dataplane/sr/topology.h"
#include "feed/bgp/binding.h"
#include "feed/bgp/objects.h"
#include "feed/topology/template.h"

/* One pass over the announced policies, during which the model does not change. */
struct round {
	const struct model *model;
	const GSList *peers;
	struct bindings bindings;
	unsigned int policies; /* in the model, and about to be */
};

/* Names an entry of a RIB, and is what `feed show` calls one that has no object. */
struct entry_key {
	char s[128];
};

static struct entry_key policy_key(const char *what, const struct bgp_policy *bgp_policy)
{
	struct entry_key key;

	g_snprintf(key.s, sizeof(key.s), "%s color %u endpoint %s", what, bgp_policy->color,
		   addr_text(&bgp_policy->endpoint).s);
	return key;
}

static struct entry_key path_key(const char *what, const struct nlri *nlri)
{
	struct entry_key key;

	g_snprintf(key.s, sizeof(key.s), "%s color %u endpoint %s distinguisher %u", what,
		   nlri->color, addr_text(&nlri->endpoint).s, nlri->distinguisher);
	return key;
}

static struct nlri nlri_of(const struct bgp_policy *bgp_policy, const struct candidate *candidate)
{
	return (struct nlri){ candidate->distinguisher, bgp_policy->color, bgp_policy->endpoint };
}

/* Puts in a peer's RIB an object, or else why there is none. With neither, withdraws the key. */
static void put(const struct bgp_peer *peer, struct entry_key key, struct object *object,
		const GError *why)
{
	if (object)
		rib_put(peer->feed->rib, key.s, object);
	else if (why)
		rib_leave_out(peer->feed->rib, key.s, key.s, why->message);
	else
		rib_withdraw(peer->feed->rib, key.s);
}

void srpm_withdraw_path(const struct bgp_peer *peer, const struct nlri *nlri)
{
	put(peer, path_key("path", nlri), NULL, NULL);
	put(peer, path_key("list of", nlri), NULL, NULL);
	put(peer, path_key("I flag of", nlri), NULL, NULL);
}

/* Only an IPv6 endpoint puts a colon in a key. */
static bool is_of_family(const char *key, const void *family)
{
	return *(const int *)family == (strchr(key, ':') ? AF_INET6 : AF_INET);
}

void srpm_sweep(const struct bgp_peer *peer, int family)
{
	rib_sweep_some(peer->feed->rib, is_of_family, &family);
	feed_commit_soon(peer->feed);
}

/* RFC 9256 §6.2 and §6.2.3 ask for an alert when a binding SID is not available. */
static void alert(const struct home *home, const GError *why)
{
	struct bgp_policy *bgp_policy = home->bgp_policy;

	bgp_policy->watched = true;
	if (!g_strcmp0(bgp_policy->alert, why->message))
		return;
	g_free(bgp_policy->alert);
	bgp_policy->alert = g_strdup(why->message);
	log_warning("policy %s: %s", home->name, why->message);
}

static bool has_room(struct round *round, const struct home *home, GError **error)
{
	if (home->present)
		return true;
	if (model_find(round->model, KIND_POLICY, home->name))
		return refuse(error, "another policy has the name %s", home->name);
	if (round->policies < MAX_POLICIES)
		return true;
	home->bgp_policy->watched = true;
	return refuse(error, "more than the limit of %u policies", MAX_POLICIES);
}

/* RFC 9830 §4.2.2 */
static const char *unsupported(const struct candidate *candidate)
{
	const struct tunnel *tunnel = &candidate->announcement->tunnel;

	return tunnel->unsupported ?: candidate->peer->ignores_unknown ? NULL : tunnel->unknown;
}

static bool is_usable(struct round *round, const struct home *home,
		      const struct candidate *candidate, GError **error)
{
	const struct tunnel *tunnel = &candidate->announcement->tunnel;

	if (unsupported(candidate))
		return refuse(error, "%s", unsupported(candidate));
	if (!tunnel->lists->len)
		return refuse(error, "it has no segment list");
	if (tunnel->specified_bsid_only &&
	    !binding_is_available(&round->bindings, home, tunnel, error)) {
		g_prefix_error(error, "a path is specified-BSID-only, and ");
		alert(home, *error);
		return false;
	}
	return has_room(round, home, error);
}

/*
 * A policy that is somebody else's cannot be given drop-upon-invalid. A path with no lists then
 * carries the I flag to it, unless the announced path is installed and does so itself.
 */
static void put_flag(const struct home *home, const struct candidate *candidate, bool by_path)
{
	struct nlri nlri = nlri_of(home->bgp_policy, candidate);
	struct object *empty = candidate->drops && home->foreign && !by_path ?
				       empty_path_object(home->name, candidate) :
				       NULL;

	home->bgp_policy->watched |= empty && candidate->in_rib;
	put(candidate->peer, path_key("I flag of", &nlri), empty, NULL);
}

static void put_path(struct round *round, const struct home *home, struct candidate *candidate)
{
	struct nlri nlri = nlri_of(home->bgp_policy, candidate);
	const struct tunnel *tunnel = &candidate->announcement->tunnel;
	struct template template;
	bool has_template = template_for(round->model, nlri.color, &nlri.endpoint, true, &template);
	struct path_context context = { .policy = home->name,
					.template = has_template ? &template : NULL,
					.graph_of = topology_graph };
	g_autoptr(GError) why = NULL;
	struct object *path = is_usable(round, home, candidate, &why) ?
				      path_object(&context, candidate, &why) :
				      NULL;

	candidate->in_rib = path;
	/* RFC 9830 §2.4.2 */
	candidate->drops =
		tunnel->drop_upon_invalid && !unsupported(candidate) && has_room(round, home, NULL);
	if (!path)
		put_flag(home, candidate, false);
	put(candidate->peer, path_key("path", &nlri), path, why);
	put(candidate->peer, path_key("list of", &nlri), NULL, candidate->in_rib ? why : NULL);
}

static bool same_bsid(const struct segment *a, const struct segment *b)
{
	return a->label == b->label && addr_equal(&a->sid, &b->sid);
}

/* The path whose binding SID is to be bound; or NULL, with why if one was asked for. */
static const struct tunnel *choose_bsid(struct round *round, const struct home *home, GError **why)
{
	const struct candidate *allocator = binding_allocator(home);
	const struct tunnel *tunnel = allocator ? &allocator->announcement->tunnel : NULL;

	if (!tunnel)
		return NULL;
	array_for_each(struct candidate, other, home->bgp_policy->candidates)
		if (other->in_rib && other->announcement->tunnel.bsid.given &&
		    !same_bsid(&other->announcement->tunnel.bsid, &tunnel->bsid))
			home->bgp_policy->watched = true;
	if (home->foreign && !tunnel->csid.flavor &&
	    same_bsid(&home->present->policy->bsid, &tunnel->bsid))
		return NULL;
	if (!binding_is_available(&round->bindings, home, tunnel, why)) {
		alert(home, *why);
		return NULL;
	}
	binding_take(&round->bindings, home, &tunnel->bsid);
	return tunnel;
}

static bool needs_policy(const struct candidate *candidate)
{
	return candidate->in_rib || candidate->drops;
}

/*
 * Each peer with a path in the policy has the policy in its RIB, so that it outlasts any one of
 * them.
 */
static void put_policy(struct round *round, const struct home *home)
{
	struct bgp_policy *bgp_policy = home->bgp_policy;
	g_autoptr(GError) why = NULL;
	const struct tunnel *bound = choose_bsid(round, home, &why);
	/* With no argument a NEXT-CSID acts as a policy's own SID does, and a REPLACE-CSID not. */
	const struct segment *bsid =
		bound && bound->csid.flavor != FLAVOR_REPLACE_CSID ? &bound->bsid : NULL;
	bool apart = bound && (home->foreign || bound->csid.flavor);
	bool drops = false, any = false;

	array_for_each(struct candidate, candidate, bgp_policy->candidates) {
		any |= needs_policy(candidate);
		drops |= candidate->drops;
	}
	if (home_has_held_path(home) && home->present->policy->drop_upon_invalid) {
		drops = true; /* the held path may have asked for it */
		bgp_policy->watched = true;
	}
	if (binding_is_held(home)) {
		bsid = home->present->policy->bsid.given ? &home->present->policy->bsid : NULL;
		bgp_policy->watched = true;
	}
	array_for_each(struct candidate, candidate, bgp_policy->candidates) {
		if (!needs_policy(candidate))
			continue;
		put(candidate->peer, policy_key("policy", bgp_policy),
		    home->foreign ? NULL : policy_object(bgp_policy, bsid, drops), NULL);
		put(candidate->peer, policy_key("bsid of", bgp_policy),
		    apart ? binding_object(home->name, bound) : NULL, why);
	}
	round->policies += any && !home->present;
}

static void make(struct round *round, const struct home *home)
{
	/* Another feed's policy may go at any time. */
	home->bgp_policy->watched = home->foreign && home->present->policy->object.origin;
	array_for_each(struct candidate, candidate, home->bgp_policy->candidates) {
		candidate->in_rib = candidate->drops = false;
		if (candidate->best == candidate)
			put_path(round, home, candidate);
	}
	put_policy(round, home);
}

/* The model may have turned away a path that is in the RIB, as it does one that loops. */
static bool is_installed(const struct home *home, const struct candidate *candidate)
{
	for (unsigned int i = 0; home->present && i < home->present->paths->len; i++) {
		const struct path *path =
			((struct path_state *)home->present->paths->pdata[i])->path;

		if (path->object.origin && path->protocol_origin == ORIGIN_BGP &&
		    path->discriminator == candidate->distinguisher && path->lists->len)
			return true;
	}
	return false;
}

/*
 * Removes from the RIBs the paths that are withdrawn, those that another peer's are better than,
 * and held ones that another peer has now announced.
 */
static void retract(struct round *round, const struct home *home)
{
	const struct bgp_policy *bgp_policy = home->bgp_policy;

	array_for_each(struct candidate, candidate, bgp_policy->candidates) {
		struct nlri nlri = nlri_of(bgp_policy, candidate);

		if (candidate->in_rib)
			put_flag(home, candidate, is_installed(home, candidate));
		if (!candidate->best)
			srpm_withdraw_path(candidate->peer, &nlri);
		for (const GSList *peer = round->peers; candidate->best == candidate && peer;
		     peer = peer->next)
			if (peer->data != candidate->peer)
				srpm_withdraw_path(peer->data, &nlri);
	}
	array_for_each(struct candidate, candidate, bgp_policy->candidates) {
		struct nlri nlri = nlri_of(bgp_policy, candidate);
		g_autoptr(GError) why = NULL;

		if (!candidate->announcement || candidate->best == candidate)
			continue;
		error_set(&why, ERROR_REFUSED, "peer %s has the better route to this NLRI",
			  addr_text(&candidate->best->peer->address).s);
		put(candidate->peer, path_key("path", &nlri), NULL, why);
	}
}

static bool peer_needs_policy(const struct bgp_policy *bgp_policy, const struct bgp_peer *peer)
{
	array_for_each(struct candidate, candidate, bgp_policy->candidates)
		if (candidate->peer == peer && needs_policy(candidate))
			return true;
	return false;
}

static bool has_held_path(const struct home *home, const struct bgp_peer *peer)
{
	for (unsigned int i = 0; home->present && i < home->present->paths->len; i++)
		if (((struct path_state *)home->present->paths->pdata[i])->path->object.origin ==
		    peer->origin)
			return true;
	return false;
}

/*
 * A policy leaves a peer's RIB after that peer's last path. While a held path remains, one
 * withdrawn candidate is kept, so that the policy is looked at again when the path expires.
 */
static void tidy(struct round *round, const struct home *home)
{
	struct bgp_policy *bgp_policy = home->bgp_policy;
	g_autoptr(GSList) waiting = NULL;

	if (bgp_policy->watched)
		put_policy(round, home); /* now that the active path is known */
	for (unsigned int i = bgp_policy->candidates->len; i-- > 0;) {
		const struct candidate *candidate =
			&g_array_index(bgp_policy->candidates, struct candidate, i);
		struct bgp_peer *peer = candidate->peer;

		if (!peer_needs_policy(bgp_policy, peer) && !g_slist_find(waiting, peer)) {
			if (has_held_path(home, peer)) {
				waiting = g_slist_prepend(waiting, peer);
				bgp_policy->watched = true;
				continue;
			}
			put(peer, policy_key("policy", bgp_policy), NULL, NULL);
			put(peer, policy_key("bsid of", bgp_policy), NULL, NULL);
		}
		if (!candidate->announcement)
			g_array_remove_index(bgp_policy->candidates, i);
	}
	if (!bgp_policy->watched)
		g_clear_pointer(&bgp_policy->alert, g_free);
}

static struct home home_of(struct bgp_policy *bgp_policy)
{
	struct home home = { bgp_policy, policy_find(bgp_policy->color, &bgp_policy->endpoint),
			     bgp_policy_name(bgp_policy), false };
	const struct policy *policy = home.present ? home.present->policy : NULL;

	if (policy && (!policy->object.origin || !g_str_equal(policy->name, home.name))) {
		g_free(home.name);
		home.name = g_strdup(policy->name);
		home.foreign = true;
	}
	return home;
}

static void run_round(GHashTable *bgp_policies, const GSList *peers,
		      void (*step)(struct round *round, const struct home *home))
{
	struct running_feed *feed = ((const struct bgp_peer *)peers->data)->feed;
	const struct model *model = feed->model;
	struct round round = {
		.model = model,
		.peers = peers,
		.bindings.validation = { .model = model, .sees_fed = true },
		.policies = g_hash_table_size(model_objects(model, KIND_POLICY)),
	};

	hash_for_each(struct bgp_policy, bgp_policy, bgp_policies) {
		struct home home = home_of(bgp_policy);

		step(&round, &home);
		g_free(home.name);
	}
	bindings_clear(&round.bindings);
	feed_commit_now(feed);
}

/* Make before break: new objects are installed before old ones go, even across peers. */
void srpm_settle(GHashTable *bgp_policies, const GSList *peers)
{
	run_round(bgp_policies, peers, make);
	run_round(bgp_policies, peers, retract);
	run_round(bgp_policies, peers, tidy);
}
