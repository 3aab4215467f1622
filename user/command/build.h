/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Objects that code builds, as feeds do, where people would type a command:
 *
 *	struct route *route = object_begin(KIND_ROUTE);
 *
 *	route->prefix = prefix;
 *	labels_add(&route->target.labels, 16002);
 *	nexthops_add(&route->target.nexthops, &via, "eth0");
 *	valid = object_finish(&route->object, error);
 *
 * The same tables of options give both kinds of object their defaults and their bounds, so the
 * code in between need not check what it copies from a peer or from the kernel.
 */
#pragma once

#include "command/option.h"
#include "model/policy.h"

/* The kind's structure, as a command with no options would leave it. */
void *object_begin(enum kind kind);
/* Whether a command could have made it. It has its line either way, for the message. */
bool object_finish(struct object *object, GError **error);

/* A value that is too large stays too large, and does not run into the flags of a label_t. */
label_t label_of(uint64_t value);

/* Each appends to a list of such an object. A pointer to an item is good until the next. */
void labels_add(GArray **labels, uint64_t value);
void addresses_add(GArray **addresses, const struct addr *addr);
/* `via` is NULL for frames. */
struct nexthop *nexthops_add(GArray **nexthops, const struct addr *via, const char *dev);
struct other_list *other_lists_add(GArray **others);
struct segment_list *segment_lists_add(GArray **lists);
/* Makes a list the same as another object's. Neither may grow afterwards. */
void list_share(GArray **list, GArray *other);
