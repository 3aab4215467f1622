/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The Adj-RIBs-In (RFC 4271 §3.2): the paths that the peers have announced. The best for each NLRI
 * is chosen here, and srpm.c puts it in the RIB of that peer's feed.
 */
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
/*
 * Forgets a peer's paths. Its feed's RIB goes on holding them, except where another peer has
 * announced the same NLRI.
 */
void adj_rib_in_forget(struct bgp_peer *peer);
/* After the configuration has changed. */
void adj_rib_in_reconsider(const struct bgp_peer *peer);

/* Installs what has changed, which otherwise happens when the event loop next has its turn. */
void adj_rib_in_settle(void);
