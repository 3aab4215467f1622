/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What all peers have announced for one colour and endpoint. */
#pragma once

#include "feed/bgp/update.h"
#include "feed/driver.h"

struct bgp_peer {
	struct running_feed *feed;
	const char *origin; /* of its objects */
	struct addr address;
	unsigned int paths, max_paths;
	bool ignores_unknown;
};

struct candidate {
	struct bgp_peer *peer;
	uint32_t distinguisher;
	/* NULL once it is withdrawn. The candidate stays until its entries have left the RIB. */
	struct announcement *announcement;

	/* These are valid only while the policy is being settled. */
	const struct candidate *best; /* of those with its NLRI: itself, another, or NULL */
	bool in_rib;		      /* as a path */
	bool drops; /* it asks for drop-upon-invalid, which needs no usable list */
};

struct bgp_policy {
	uint32_t color;
	struct addr endpoint;
	GArray *candidates;
	/*
	 * Its objects depend on something that changes without notice, such as which path is
	 * active, so it is settled again every second.
	 */
	bool watched;
	char *alert; /* the last that was logged */
};
