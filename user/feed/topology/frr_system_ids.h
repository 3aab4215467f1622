/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Which router has which system ID. FRR prints an LSP under its router's host name, but the
 * neighbours in it by system ID, and nowhere in the JSON do the two stand together.
 */
#pragma once

#include "feed/topology/frr_database.h"

enum {
	SYSTEM_ID_LENGTH = sizeof("0000.0000.0000") - 1
};

/* An LSP that is in force. */
struct lsp {
	const json_t *json;
	struct frr_router *router;
	const char *id; /* a host name or a system ID, and then .PSEUDONODE-FRAGMENT */
	uint8_t pseudonode;
};

/*
 * Gives each router its system ID, but for those that no neighbour lists, and returns them by that.
 * `hostnames` is the output of `show isis hostname`, or empty. Sets the database's error if in
 * doubt.
 */
GHashTable *frr_identify(struct frr_database *database, const GArray *lsps, const char *hostnames);
