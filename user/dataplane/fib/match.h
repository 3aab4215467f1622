/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The state that all counted objects have in common. Each of them matches some packets, mostly by a
 * prefix, counts them, and gives them to a forwarding node.
 */
#pragma once

#include "dataplane/fib/fib.h"
#include "dataplane/fib/installer.h"

struct match {
	struct fib_claim claim;
	struct fwd_node *node; /* what its packets take, or NULL */
	uint32_t counter;
	char *obstacle; /* why it could not be built when it was installed, or NULL */
};

/*
 * Begins an installation. Returns the object's `size` bytes of state, which start with a struct
 * match. The first call allocates them, and later ones clear the obstacle.
 */
void *match_begin(struct object *object, size_t size);
/* Takes over `obstacle`. Only the first of an installation is kept. */
void match_obstruct(struct match *match, char *obstacle);
/*
 * Resolves a table's name, and has the object installed again when the links change. Returns 0, and
 * notes the obstacle, if there is no such VRF.
 */
uint32_t match_table(struct match *match, const struct table_name *name);

/*
 * These two take over the hold on the node. NULL stands for a drop, because what was meant for a
 * tunnel must not leave unencapsulated.
 */
void match_set_node(struct match *match, struct fwd_node *node);
/* Returns a node that counts on the match's counter, and leads to `next`. */
struct fwd_node *match_counted(const struct match *match, struct fwd_node *next);

/* Claims the prefix for the match's node. */
void match_claim(struct match *match, enum fib_rank rank, uint32_t table,
		 const struct prefix *prefix);

void match_uninstall(struct object *object);
char *match_inactive(const struct object *object);
