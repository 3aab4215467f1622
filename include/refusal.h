/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Frames that XDP redirected and the kernel then dropped. */
#pragma once

#include <linux/types.h>

enum {
	MAX_REFUSALS = 16384 /* keys between two readings */
};

/*
 * The key of a count. It includes the CPU, so that CPUs do not contend for a cache line when a link
 * is overloaded.
 */
struct refusal {
	__u32 from; /* an ifindex */
	__u32 to;
	__u32 error; /* an errno, or 0 if the driver only took fewer frames than it was given */
	__u32 cpu;
};
