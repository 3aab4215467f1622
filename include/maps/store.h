/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Memory that the programs address directly. */
#pragma once

#include "maps/hmac.h"

/* The verifier's bound on a variable offset, and so on a direct array (bpf/store.h). */
enum {
	MAX_DIRECT_BYTES = 1 << 29,
	/* An entry of a packed array takes only as many units as its used part needs. */
	PACKED_UNIT = 16,
};

/* How far apart the kernel lays the values of an array. */
static inline __u64 array_stride(__u64 value_size)
{
	return (value_size + 7) & ~7ULL;
}

/* Room for what does not fit on a program's stack. */
struct scratch {
	__u8 bytes[2048] __attribute__((aligned(8)));
	__u32 digest[SHA256_WORDS];
	__u32 working[SHA256_WORDS];
};
