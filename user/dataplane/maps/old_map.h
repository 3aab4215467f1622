/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Reads a map that another srbpfd made, perhaps one of another version. Fields are found by their
 * names in the map's BTF, so they may move; one whose meaning changes must change its name.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What to read, and where to put it. A list of them ends with an empty one. */
struct field {
	const char *path; /* such as "rx.bytes" */
	size_t offset, size;
	bool optional; /* reads as zero if the map lacks it */
};

#define FIELD(type, member, ...)                                    \
	{                                                           \
		.path = #member, .offset = offsetof(type, member),  \
		.size = sizeof(((type *)NULL)->member), __VA_ARGS__ \
	}

typedef struct old_map old_map_t;

/*
 * Opens a program's map, or with ".bss" its variables. `key` is NULL for an array. Returns NULL if
 * there is no such map, or if it lacks a field of the name and size asked for.
 */
struct old_map *old_map_open(int program_fd, const char *name, const struct field *key,
			     const struct field *value);
void old_map_close(struct old_map *map);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(old_map_t, old_map_close)

/* Reads an entry of an array. Returns false if the index is past its end. */
bool old_map_at(const struct old_map *map, size_t index, void *value);
/* Where the first of the fields of ".bss" lies, for writing. */
void *old_map_variable(const struct old_map *map);
/* Reads the next entry of a hash map. Returns false after the last. */
bool old_map_next(struct old_map *map, void *key, void *value);
