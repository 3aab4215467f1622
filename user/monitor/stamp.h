/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* STAMP's unauthenticated packets (RFC 8762 §4.2.1 and §4.3.1). Pure functions. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
	STAMP_SIZE = 44
};

/* Times are nanoseconds since 1970. */
void stamp_write(uint8_t bytes[STAMP_SIZE], uint32_t sequence, int64_t now);
/*
 * Turns a test packet into its stateless answer, and returns the length of that; or 0 if it is too
 * short, or is itself an answer. `bytes` has room for STAMP_SIZE, to which a TWAMP Light packet
 * grows (§4.6).
 */
size_t stamp_reflect(uint8_t *bytes, size_t len, uint8_t ttl, int64_t arrived, int64_t now);

struct stamp_answer {
	uint32_t sequence;  /* the sender's */
	uint64_t timestamp; /* likewise, to compare with an ntp_timestamp() */
	int64_t residence;  /* nanoseconds that the packet spent in the reflector */
};

bool stamp_parse(struct stamp_answer *answer, const uint8_t *bytes, size_t len);
