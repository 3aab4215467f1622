/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Netlink attributes by type, read with their lengths checked. */
#pragma once

#include <libmnl/libmnl.h>

#include "base/addr.h"

enum {
	ATTRS_TYPES = 64, /* higher types are skipped */
};

/* A getter returns zero for what is absent or malformed, so a parser checks only at its end. */
struct attrs {
	const struct nlattr *by_type[ATTRS_TYPES];
	bool malformed;
};

void attrs_parse(struct attrs *attrs, const void *start, size_t size);
/* Returns the family header of `size` bytes, or NULL if the message is too short for one. */
const void *attrs_of_message(struct attrs *attrs, const struct nlmsghdr *message, size_t size);
void attrs_of_nest(struct attrs *inner, struct attrs *outer, int type);

const void *attrs_payload(const struct attrs *attrs, int type, size_t *size);
/* The payload, which must be of exactly `size` bytes. */
const void *attrs_fixed(struct attrs *attrs, int type, size_t size);
/* An unsigned integer of any width, in host order. */
uint64_t attrs_number(struct attrs *attrs, int type);
struct addr attrs_addr(struct attrs *attrs, int type, int family);
/* The string is truncated to fit. */
void attrs_string(const struct attrs *attrs, int type, char *text, size_t size);
