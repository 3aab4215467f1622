/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Ethernet services: cross-connects, and bridges with what belongs to them. */
#pragma once

#include <net/ethernet.h>

#include "model/model.h"

enum {
	DEFAULT_AGEING = 300, /* seconds, as in IEEE 802.1Q */
	DEFAULT_MAC_LIMIT = 8192,
	MAX_VLAN = 4094,
};

/* An L2 table (RFC 8986 §4.10). */
struct bridge {
	struct object object;
	char *name;
	uint32_t ageing;
	uint32_t mac_limit;
};

/* Takes the frames of a port, or of one of its VLANs, to a target or into a bridge. */
struct xconnect {
	struct object object;
	char port[IF_NAMESIZE];
	uint32_t vlan;
	struct target target;
	char *bridge;
	uint32_t fe2;
};

/* Another PE of a bridge. */
struct peer {
	struct object object;
	char *bridge;
	struct addr address; /* the source of its packets */
	struct target target;
	struct prefix flood; /* its End.DT2M, in place of the target's last segment */
};

struct mac {
	struct object object;
	char *bridge;
	uint8_t address[ETH_ALEN];
	/* Where it is: on an attachment circuit, or at a peer. */
	char port[IF_NAMESIZE];
	uint32_t vlan;
	struct addr peer;
};

/* An entry of the table that End.DX2V looks in. */
struct vlan {
	struct object object;
	char *bridge;
	uint32_t outer;
	uint32_t inner;
	GArray *nexthops;
};

bool bridge_exists(const struct model *model, const char *name, GError **error);
