/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Reassembles outer packets at a SID that decapsulates (RFC 8200 §4.5). Each table that SIDs
 * decapsulate into has its own share of memory. When that is full, its oldest packet is dropped.
 */
#pragma once

#include <glib.h>

#include "maps.h"

enum {
	REASSEMBLY_SECONDS = 60,
	REASSEMBLY_BYTES_PER_TABLE = 1 << 20,
	REASSEMBLY_BYTES_IN_ALL = 64 << 20,
	MAX_FRAGMENTS = 64, /* of one packet */
};

typedef void whole_handler(const struct punt *first, const GByteArray *packet);

/* `now` is in microseconds, and never goes back. The punt's `detail` is the table to charge. */
void reassemble(const struct punt *punt, int64_t now, whole_handler *emit);
void reassembly_expire(int64_t now);
void reassembly_clear(void);
