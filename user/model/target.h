/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Targets and next hops, which several kinds of object have. */
#pragma once

#include "model/validation.h"

enum {
	/* Compression must bring them down to MAX_SEGMENTS. */
	MAX_LISTED_SEGMENTS = 64,
	MAX_COLORS = 8,
};

/* What a target may be given. */
enum carries {
	CARRIES_IPV4 = 1 << 0,
	CARRIES_IPV6 = 1 << 1,
	CARRIES_FRAMES = 1 << 2,
	CARRIES_LABELS = 1 << 3,
};

bool target_has_policy(const struct target *target);
bool endpoint_check(const struct addr *endpoint, GError **error);
/* The number of segment lists, and a copy of the target with only one, which shares its memory. */
unsigned int target_list_count(const struct target *target);
struct target target_with_list(const struct target *target, unsigned int index);
/* Whether it has segments, labels or a policy. */
bool target_is_given(const struct target *target);
bool target_is_empty(const struct target *target);
/* Names an option that it has and that needs segments; or NULL. */
const char *target_segment_option(const struct target *target);
/* Likewise, for one that only a pseudowire takes. */
const char *target_pseudowire_option(const struct target *target);
/* Whether it has any option that needs segments or a policy. */
bool target_has_options(const struct target *target);
bool target_check(const struct target *target, enum carries carries, GError **error);
bool target_fits(const struct target *target, struct validation *validation, GError **error);
void target_clear(struct target *target);

/* Of struct addr: the segments as they go on the wire, compressed if that was asked for. */
GArray *target_segments(const struct target *target, const struct model *model, GError **error);

enum {
	FAMILY_ANY = AF_UNSPEC,
	/* Any family, and each next hop may have a label stack of its own. */
	FAMILY_LABELS = AF_MPLS,
	FAMILY_NONE = AF_PACKET, /* next hops for frames: only an interface */
};

/* `what` takes next hops of `family`. */
bool nexthops_check(const GArray *nexthops, const char *what, int family, GError **error);
bool nexthop_has_stack(const struct nexthop *hop);
void nexthops_clear(GArray **nexthops);
