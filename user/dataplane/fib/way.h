/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A way is the daemon's side of a ref_t: a node of the graph that packets walk, from a prefix down
 * to an adjacency. Equal ways are one way, and a way's reference never changes. What must change
 * under many routes at once is behind a selector.
 *
 * A function that returns a way returns a hold on it. One that takes a way in a `struct branch`, or
 * as `next`, takes over the hold.
 */
#pragma once

#include <glib.h>

#include "dataplane/maps/pool.h"

struct way;

/* Every member is optional. */
struct way_type {
	/* A branch has become usable, or ceased to be. */
	void (*branch_changed)(struct way *way);
	/* Why it does not forward, or NULL to leave that to its branches. */
	char *(*obstacle)(const struct way *way);
	void (*destroy)(struct way *way);
};

struct branch {
	struct way *to;
	uint32_t weight;
	uint32_t tier; /* of the usable branches, only those of the lowest are taken */
	GList in_parents;
};

struct way {
	const struct way_type *type;
	GBytes *identity;
	ref_t ref;
	unsigned int holds;
	bool usable;	  /* packets should be sent this way, if there is a choice */
	bool closed;	  /* it is not usable, whatever its branches are */
	bool insists;	  /* it is, whatever they are */
	bool sticky;	  /* a selector takes it even while it is not usable */
	struct way *kept; /* held, since its entry refers to that too */
	unsigned int branch_count;
	struct branch *branches;
	GQueue parents;
};

/* The way of this type with this key, or NULL. */
struct way *way_find(const struct way_type *type, const void *key, size_t key_size);
/* Allocates `size` zeroed bytes, which begin with the way. */
void *way_new(const struct way_type *type, const void *key, size_t key_size, size_t size);
struct way *way_hold(struct way *way);
void way_release(struct way *way);

void way_set_branches(struct way *way, const struct branch *branches, unsigned int count);
void way_set_usable(struct way *way, bool usable);
void way_set_closed(struct way *way, bool closed);
/* Takes over the hold on `kept`, which may be NULL. */
void way_keep(struct way *way, struct way *kept);
/* Why a packet would get nowhere, newly allocated; or NULL. */
char *way_obstacle(const struct way *way);

/* A reference that needs no entry of its own. `next` may be NULL. */
struct way *way_plain(ref_t ref, struct way *next);
struct way *way_drop(enum reason reason);
/* To wherever the packet is routed, as it then is. */
struct way *way_lookup(void);
struct way *way_counted(uint32_t counter, struct way *next);
/*
 * Returns NULL, for a way that cannot be built. Says why, unless `obstacle` has a reason already.
 */
struct way *way_obstructed(char **obstacle, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* A constant entry, of `size` bytes, in the pool of `kind`. `next`, if any, is where it leads. */
struct way *way_entry(enum ref_kind kind, const void *entry, size_t size, struct way *next);
