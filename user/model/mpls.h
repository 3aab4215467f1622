/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Label blocks (RFC 8402 §2, RFC 8660 §2.3 and §2.4), and lists of labels. */
#pragma once

#include "model/validation.h"

enum {
	MAX_RANGES = 16,
	MAX_UDP_SENDERS = 64,
	MAX_LABEL = (1 << 20) - 1,
	MIN_LABEL = 16, /* those below are reserved */
};

struct label_range {
	uint32_t from, to;
};

enum ttl_mode {
	TTL_UNIFORM,
	TTL_PIPE,
};

struct mpls {
	struct object object;
	GArray *srgb; /* of struct label_range, in the order of their indexes */
	GArray *srlb;
	enum ttl_mode ttl;
	/* MPLS over UDP */
	GArray *udp_sources; /* of struct addr: at most one of each family */
	GArray *udp_senders; /* of struct prefix: the sources from which it is accepted */
};

/* Never NULL, nor are its arrays. */
const struct mpls *model_mpls(const struct model *model);

bool ranges_check(const char *what, const GArray *ranges, GError **error);
bool ranges_contain(const GArray *ranges, uint32_t label);
/* The SRGB of a next hop, which may be NULL. */
const GArray *srgb_of(const struct nexthop *nexthop, const struct model *model);
/* The labels of its repair list, in a new array, which is empty if it has none. */
GArray *nexthop_repair_labels(const struct nexthop *nexthop);
bool label_resolve(label_t given, const GArray *srgb, uint32_t *label, GError **error);

/* Refuses a reserved value. An index passes, and so does no label at all. */
bool label_check_unreserved(label_t label, GError **error);
/* The first label that goes on the wire, which implicit null does not; or 0. */
label_t labels_top(const GArray *labels);
/* Of label_t. `needs_one`: implicit null would not do, as under a pseudowire. */
bool labels_check(const GArray *labels, bool needs_one, GError **error);
/*
 * An index at the top is resolved in each next hop's SRGB, and one below it in this node's. The
 * same holds in repair lists.
 */
bool labels_fit(const GArray *labels, const GArray *nexthops, const struct model *model,
		GError **error);

/* A free label of the SRLB. The same line tends to get the same label. */
bool srlb_allocate(const struct object *object, struct validation *validation, label_t *label,
		   GError **error);
/*
 * Whether `object` may take `given`. A `local` segment must be outside the SRGB, unless it is given
 * by index.
 */
bool incoming_label_fits(const struct object *object, label_t given, const char *context,
			 bool local, struct validation *validation, GError **error);
