/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How this node's SIDs are laid out. */
#pragma once

#include "model/validation.h"

enum {
	DEFAULT_BLOCK_BITS = 32,
	DEFAULT_FUNCTION_BITS = 16,
};

unsigned int locator_block_bits(const struct locator *locator);
unsigned int locator_function_bits(const struct locator *locator);
/* A free function of the locator, with its length. Equal requests tend to get the same one. */
bool locator_allocate(const char *name, const char *request, struct validation *validation,
		      struct prefix *sid, GError **error);

/* The block length of the locator that covers the SID, or the default. */
unsigned int sid_block_bits(const struct model *model, const struct addr *sid);

/* Whether a CSID of `flavors` may have these lengths (RFC 9800 §4). */
bool csid_check(unsigned int flavors, unsigned int block_bits, int csid_bits, GError **error);
bool structure_check(const struct structure *structure, GError **error);
