/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a peer has announced, in the command language. Every result is newly allocated. */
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
char *line_policy_name(const struct bgp_policy *bgp_policy);
/* `bsid` may be NULL. */
char *line_policy(const struct bgp_policy *bgp_policy, const struct segment *bsid,
		  bool drop_upon_invalid);
/* Gives a binding SID to a policy whose own line is somebody else's, or a compressed one. */
char *line_binding(const char *policy, const struct tunnel *tunnel);
/* With its valid lists, or NULL. `invalid` says why, or tells of the first list left out. */
char *line_path(const struct path_context *context, const struct candidate *candidate,
		GError **invalid);
/* Takes the I flag of a path that cannot be used to a policy whose line is somebody else's. */
char *line_empty_path(const char *policy, const struct candidate *candidate);
char *line_bsid(const struct segment *bsid);
/* The same, with its length if it is compressed. */
char *line_bound_sid(const struct tunnel *tunnel);
