/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Hands the best paths to the SR Policy Module (RFC 9830 §4.2.2), by way of their feeds' RIBs. */
#pragma once

#include "feed/bgp/bgp_policy.h"

/* Brings the RIBs up to date for a set of policies, and drops the withdrawn candidates. */
void srpm_settle(GHashTable *bgp_policies, const GSList *peers);
void srpm_withdraw_path(const struct bgp_peer *peer, const struct nlri *nlri);
/* RFC 4724 §4.2: what is still held for endpoints of one family goes. */
void srpm_sweep(const struct bgp_peer *peer, int family);
