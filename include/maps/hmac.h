/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* HMAC keys, and the cache of what they have verified. */
#pragma once

#include "capacity.h"
#include "wire.h"

enum {
	SHA256_WORDS = 8,
	SHA256_BLOCK = 64,
	HMAC_CACHE_BITS = 9,
};

/* RFC 2104 §4: the state of SHA-256 after the padded key. */
struct key_entry {
	__u32 inner[SHA256_WORDS];
	__u32 outer[SHA256_WORDS];
	__u32 is_linux; /* Linux's format, which does not sign the 16 bits after the TLV's length */
};

/* An HMAC that was found to be correct, with everything that it covers. */
struct hmac_cache_entry {
	__u64 generation;
	__u64 tlv;
	__u32 last_entry_flags;
	__u32 is_linux;
	union ip6_addr source;
	__u64 hmac[HMAC_SIZE / sizeof(__u64)];
	union ip6_addr segments[MAX_SIGNED_SEGMENTS];
};
