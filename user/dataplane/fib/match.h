/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What counted objects have in common. Each matches something: most of them a prefix. */
#pragma once

#include "dataplane/fib/fib.h"
#include "dataplane/fib/installer.h"

struct match {
	struct fib_claim claim;
	struct fwd_node *node; /* what its packets take, or NULL */
	uint32_t counter;
	char *obstacle; /* found as it was installed, or NULL */
};

/*
 * The object's `size` bytes of state, which begin with a match: made if need be, and ready again.
 */
void *match_begin(struct object *object, size_t size);
/* Keeps the first obstacle that it is given. */
void match_obstruct(struct match *match, char *obstacle);
/* Follows a VRF's name. Returns 0, and notes the obstacle, if there is no such VRF. */
uint32_t match_table(struct match *match, const struct table_name *name);

/*
 * In these two NULL stands for a drop: what was meant for a tunnel must not leave without one.
 * Each takes over the hold on the way.
 */
void match_set_node(struct match *match, struct fwd_node *node);
/* `next`, by way of the match's counter. */
struct fwd_node *match_counted(const struct match *match, struct fwd_node *next);

/* Claims the prefix for its way. */
void match_claim(struct match *match, enum fib_rank rank, uint32_t table,
		 const struct prefix *prefix);

void match_uninstall(struct object *object);
char *match_inactive(const struct object *object);
