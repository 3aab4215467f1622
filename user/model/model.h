/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The configuration: a set of objects that is consistent between transactions. */
#pragma once

#include "model/objects.h"

struct model;

/* An addition has no `old`, a deletion no `new`. A transaction names an object once at most. */
struct change {
	struct object *old;
	struct object *new;
};

struct model *model_new(void);
void model_free(struct model *model);

/* Name to struct object, for reading. */
GHashTable *model_objects(const struct model *model, enum kind kind);
struct object *model_find(const struct model *model, enum kind kind, const char *name);
/* By a name as its owner gave it. An object's `name` has it in quotes, if it needs them. */
struct object *model_find_named(const struct model *model, enum kind kind, const char *name);
/* The object of a kind with disjoint prefixes, such as locators, that has `addr`; or NULL. */
struct object *model_covering(const struct model *model, enum kind kind, const struct addr *addr);
/* Never NULL: all zero until something is set. */
const struct srv6 *model_srv6(const struct model *model);

/* The objects of a kind, in the order in which people expect them. The caller frees the array. */
GPtrArray *model_sorted(const struct model *model, enum kind kind);

/*
 * Inserts an object, unless that would exceed a limit or clash with another object, which is then
 * stored in `rival` if that is not NULL. The model frees only the objects that it holds when it is
 * freed itself.
 */
bool model_insert(struct model *model, struct object *object, const struct object **rival,
		  GError **error);
/* Hands an object back to the caller. */
void model_remove(struct model *model, struct object *object);
