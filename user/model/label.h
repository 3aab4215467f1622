/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Entries of the label table, and the segments of RFC 8402 that make them. */
#pragma once

#include "model/objects.h"

enum peering {
	PEER_NODE,
	PEER_ADJ,
	PEER_SET,
};

/* Also an Adj-SID, a BGP peering SID and a Mirror SID: each is a pop with fewer options. */
struct label {
	struct object object;
	label_t label; /* none until it is allocated */
	char *context; /* the table of a mirrored node, in place of this node's own */
	GArray *swap;  /* of label_t */
	bool pop;
	struct table_name table;
	struct target target;
	enum peering peering;
	char *mirrors; /* the context in which the next label is looked up */
};

/* RFC 8402 §3.1.1 */
enum algorithm {
	ALGORITHM_SPF,
	ALGORITHM_STRICT_SPF,
};

enum prefix_role {
	PREFIX_ANY,
	PREFIX_NODE,
	PREFIX_ANYCAST,
};

struct prefix_sid {
	struct object object;
	struct prefix prefix;
	uint32_t algorithm;
	uint32_t index;
	enum prefix_role role;
	bool local;	  /* this node has the prefix */
	GArray *nexthops; /* none: those of the kernel's route */
};

/* Whether it ends a pseudowire. */
bool label_carries_frames(const struct label *label);
/* "swap", "pop" or "bind" */
const char *label_operation(const struct label *label);
label_t prefix_sid_label(const struct prefix_sid *sid);
