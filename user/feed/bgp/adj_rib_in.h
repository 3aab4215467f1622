/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The paths of all BGP peers: chooses the best for each NLRI, and has the changes offered. */
#pragma once

#include "feed/bgp/bgp_policy.h"

enum {
	MAX_PATHS_PER_POLICY = 64 /* from one peer */
};

void adj_rib_in_join(struct bgp_peer *peer);
/* For a peer that has no paths. */
void adj_rib_in_leave(struct bgp_peer *peer);

/* False if it would take the peer past a limit. */
bool adj_rib_in_announce(struct bgp_peer *peer, const struct nlri *nlri,
			 struct announcement *announcement);
void adj_rib_in_withdraw(struct bgp_peer *peer, const struct nlri *nlri);
/* Forgets a peer's paths but leaves its offers, except where another peer has the same NLRI. */
void adj_rib_in_forget(struct bgp_peer *peer);
/* After the configuration has changed. */
void adj_rib_in_reconsider(const struct bgp_peer *peer);

/* Installs what has changed, which otherwise happens when the event loop next has its turn. */
void adj_rib_in_settle(void);
