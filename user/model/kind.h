/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the model needs to know about each kind of object. */
#pragma once

#include "model/validation.h"

/* Any of the functions may be NULL. */
struct kind_info {
	const char *singular;
	const char *plural;
	size_t size;
	unsigned int limit;
	/* Spells out what was implied, so that equal objects have equal lines. */
	void (*normalize)(struct object *object);
	/*
	 * `check` says whether it is valid by itself, and `fits` whether it is beside the other
	 * objects.
	 */
	bool (*check)(const struct object *object, GError **error);
	bool (*fits)(const struct object *object, struct validation *validation, GError **error);
	bool matters_to_others; /* a change to it can make other objects no longer fit */
	/* A field that is allocated if it was given as `auto`; it is zero until then. */
	size_t auto_offset, auto_size;
	bool (*wants_auto)(const struct object *object); /* if the field may be left out */
	bool (*allocate)(struct object *object, struct validation *validation, GError **error);
	/* The incoming label that it takes, if any, and in which context or NULL. */
	label_t (*label)(const struct object *object, const char **context);
	/* Without it, objects sort by name. */
	int (*compare)(const struct object *a, const struct object *b);
	/* The routing table that the object names. */
	const struct table_name *(*table)(const struct object *object);
	/* Addresses that no other object of the kind may share. */
	const struct prefix *(*claim)(const struct object *object);
	size_t target_offset; /* of its struct target, which may ask for a colour; or 0 */
	void (*clear)(struct object *object);
};

#define X(id, name, ...) extern const struct kind_info name##_kind;
KINDS(X)
#undef X
extern const struct kind_info *const kinds[KIND_COUNT];

#define AUTO_FIELD(type, field) \
	.auto_offset = offsetof(type, field), .auto_size = sizeof(((type *)NULL)->field)

bool table_is_given(const struct table_name *table);
/* Refuses what cannot be a SID or an outer source address, calling it `what`. */
bool check_routable_ipv6(const char *what, const struct addr *addr, GError **error);
