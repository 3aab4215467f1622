/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a peer has announced, as objects for rib_put(). Every result is newly allocated. */
#pragma once

#include "feed/bgp/bgp_policy.h"
#include "model/topology.h"

/* What this node adds to an announced path. */
struct path_context {
	const char *policy;
	const struct template *template; /* the settings for its colour, or NULL */
	graph_source *graph_of;
};

/* The name of the policy that the feeds make, the same whichever of them does. */
char *bgp_policy_name(const struct bgp_policy *bgp_policy);
/* `bsid` may be NULL. */
struct object *policy_object(const struct bgp_policy *bgp_policy, const struct segment *bsid,
			     bool drop_upon_invalid);
/*
 * A SID or a label that steers into a policy. It stands for a binding SID that the policy cannot
 * have as its own, because the policy is somebody else's or the SID is compressed.
 */
struct object *binding_object(const char *policy, const struct tunnel *tunnel);
/* A path with its valid lists, or NULL. `invalid` says why, or why the first list was left out. */
struct object *path_object(const struct path_context *context, const struct candidate *candidate,
			   GError **invalid);
/* A path with no lists, which carries the I flag of an unusable path to somebody else's policy. */
struct object *empty_path_object(const char *policy, const struct candidate *candidate);

char *bsid_text(const struct segment *bsid);
/* The same, with its length if it is compressed. */
char *bound_sid_text(const struct tunnel *tunnel);
