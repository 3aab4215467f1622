/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Which binding SID a policy gets from its candidate paths (RFC 9256 §6.2). */
#pragma once

#include "dataplane/sr/policy.h"
#include "feed/bgp/bgp_policy.h"

/* An announced policy, and the policy of the model that its paths go into. */
struct home {
	struct bgp_policy *bgp_policy;
	const struct policy_state *present; /* NULL if there is none yet */
	char *name;
	bool foreign; /* it is not the BGP feeds' own, so they must not replace it */
};

/* The values in use: those of the model, and those given out since it last changed. */
struct bindings {
	struct validation validation;
	GHashTable *taken; /* from a value's text to its struct bgp_policy */
};

void bindings_clear(struct bindings *bindings);
bool binding_is_available(struct bindings *bindings, const struct home *home,
			  const struct tunnel *tunnel, GError **error);
void binding_take(struct bindings *bindings, const struct home *home, const struct segment *bsid);
/* Of the usable paths with a binding SID, the active or else the most preferred; or NULL. */
const struct candidate *binding_allocator(const struct home *home);
/* Whether the policy runs on a path that is only held, and so keeps the binding SID it has. */
bool binding_is_held(const struct home *home);
/* Whether any of its paths is from a session that has ended. */
bool home_has_held_path(const struct home *home);
