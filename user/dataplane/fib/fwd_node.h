/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A way is the daemon's side of a ref_t: a node of the graph that packets walk, from a prefix down
 * to an adjacency. Equal ways are one way, and a way's reference never changes. What must change
 * under many routes at once is behind a selector.
 *
 * A function that returns a way returns a hold on it. One that takes a way in a `struct fwd_child`,
 * or as `next`, takes over the hold.
 */
#pragma once

#include <glib.h>

#include "dataplane/maps/pool.h"

struct fwd_node;

/* Every member is optional. */
struct fwd_type {
	/* A branch has become usable, or ceased to be. */
	void (*child_changed)(struct fwd_node *node);
	/* Why it does not forward, or NULL to leave that to its branches. */
	char *(*obstacle)(const struct fwd_node *node);
	void (*destroy)(struct fwd_node *node);
};

struct fwd_child {
	struct fwd_node *to;
	uint32_t weight;
	uint32_t tier; /* of the usable branches, only those of the lowest are taken */
	GList in_parents;
};

struct fwd_node {
	const struct fwd_type *type;
	GBytes *identity;
	ref_t ref;
	unsigned int holds;
	bool usable;	       /* packets should be sent this way, if there is a choice */
	bool closed;	       /* it is not usable, whatever its branches are */
	bool always_usable;    /* it is, whatever they are */
	bool sticky;	       /* a selector takes it even while it is not usable */
	struct fwd_node *kept; /* held, since its entry refers to that too */
	unsigned int child_count;
	struct fwd_child *children;
	GQueue parents;
};

/* The way of this type with this key, or NULL. */
struct fwd_node *fwd_find(const struct fwd_type *type, const void *key, size_t key_size);
/* Allocates `size` zeroed bytes, which begin with the way. */
void *fwd_new(const struct fwd_type *type, const void *key, size_t key_size, size_t size);
struct fwd_node *fwd_hold(struct fwd_node *node);
void fwd_release(struct fwd_node *node);

void fwd_set_children(struct fwd_node *node, const struct fwd_child *children, unsigned int count);
void fwd_set_usable(struct fwd_node *node, bool usable);
void fwd_set_closed(struct fwd_node *node, bool closed);
/* Takes over the hold on `kept`, which may be NULL. */
void fwd_keep(struct fwd_node *node, struct fwd_node *kept);
/* Why a packet would get nowhere, newly allocated; or NULL. */
char *fwd_obstacle(const struct fwd_node *node);

/* A reference that needs no entry of its own. `next` may be NULL. */
struct fwd_node *fwd_plain(ref_t ref, struct fwd_node *next);
struct fwd_node *fwd_drop(enum reason reason);
/* To wherever the packet is routed, as it then is. */
struct fwd_node *fwd_lookup(void);
struct fwd_node *fwd_counted(uint32_t counter, struct fwd_node *next);
/*
 * Returns NULL, for a way that cannot be built. Says why, unless `obstacle` has a reason already.
 */
struct fwd_node *fwd_obstructed(char **obstacle, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* A constant entry, of `size` bytes, in the pool of `kind`. `next`, if any, is where it leads. */
struct fwd_node *fwd_entry(enum ref_kind kind, const void *entry, size_t size,
			   struct fwd_node *next);
