/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Segments of types C to K (RFC 9831), which name a node or a link and need not give its SID. */
#pragma once

#include "base/cursor.h"
#include "model/policy.h"
#include "path/graph.h"

enum described {
	DESCRIBES_NOTHING, /* type A or B */
	DESCRIBES_NODE,
	DESCRIBES_LINK_BY_NODES,
	DESCRIBES_LINK_BY_ADDRESSES,
};

struct descriptor {
	enum described describes;
	bool labelled;
	bool verify; /* the V flag */
	uint8_t algorithm;
	struct addr local, remote; /* a node has only the first, and a link perhaps too */
	struct segment given;
};

/* The graph of an algorithm; or NULL, with why. */
typedef const struct graph *graph_source(uint32_t algorithm, GError **error);

bool descriptor_is_known(uint8_t type);
/* For a known type. False if it has the wrong length. */
bool descriptor_parse(uint8_t type, struct cursor value, struct descriptor *descriptor);
/* RFC 9256 §5.1: appends their labels and SIDs to those of `list`. */
bool descriptors_resolve(const GArray *descriptors, graph_source *graph_of,
			 struct segment_list *list, GError **error);
