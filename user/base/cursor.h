/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Reads bytes that another party wrote. Reading past the end gives zeroes and sets `overrun`, which
 * stays set, so a parser takes all of its fields and then checks once.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/addr.h"

struct cursor {
	const uint8_t *at;
	size_t left;
	bool overrun;
};

static inline struct cursor cursor_of(const void *bytes, size_t size)
{
	return (struct cursor){ bytes, size, false };
}

/* The next `size` bytes. If there are fewer, both cursors are left empty and overrun. */
static inline struct cursor take(struct cursor *from, size_t size)
{
	struct cursor part = { from->at, size, from->overrun };

	if (size > from->left) {
		*from = (struct cursor){ from->at, 0, true };
		return *from;
	}
	if (size) /* an empty cursor may have no address at all */
		from->at += size;
	from->left -= size;
	return part;
}

/* Of one to four bytes, in network order. */
static inline uint32_t take_number(struct cursor *from, size_t size)
{
	struct cursor part = take(from, size);
	uint32_t number = 0;

	for (size_t i = 0; i < part.left; i++)
		number = number << 8 | part.at[i];
	return number;
}

static inline uint64_t take_number64(struct cursor *from)
{
	struct cursor part = take(from, sizeof(uint64_t));
	uint64_t high = take_number(&part, 4);

	return high << 32 | take_number(&part, 4);
}

/* Of AF_INET or AF_INET6. Past the end it gives the family's unspecified address. */
static inline struct addr take_address(struct cursor *from, int family)
{
	struct addr unspecified = { .family = family };
	struct cursor part = take(from, addr_size(&unspecified));

	return part.left ? addr_from(family, part.at) : unspecified;
}

/* A value that follows its length, which has `length_size` bytes. */
static inline struct cursor take_value(struct cursor *from, size_t length_size)
{
	return take(from, take_number(from, length_size));
}
