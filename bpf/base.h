/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What every file of the data plane starts from. */
#pragma once

#include "vmlinux.h"

#include <stdbool.h>
#include <stddef.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "maps.h"

#define __unused __attribute__((unused))
#define likely(x) __builtin_expect(!!(x), 1)
#define unlikely(x) __builtin_expect(!!(x), 0)
#define READ_ONCE(x) (*(const volatile typeof(x) *)&(x))

/* Headers are aligned to two bytes at best. The verifier allows that wherever the CPU does. */
#define WORD64(pointer) (*(__u64 *)any_alignment(pointer))
#define WORD32(pointer) (*(__u32 *)any_alignment(pointer))

/* Returns from the caller if `step` gives a reason to stop. */
#define TRY(step)                             \
	do {                                  \
		enum reason stopped = (step); \
		if (unlikely(stopped))        \
			return stopped;       \
	} while (0)

/*
 * SUBPROGRAM(f) makes a real function of the inline step f(ctx, pkt), and CALL(f) names it.
 * The verifier checks a global function once, however many paths lead to it, so rare and looping
 * steps cost neither its budget nor the common path's registers. Packet pointers do not outlive a
 * call. It is weak so that the compiler keeps to its prototype.
 */
#define CALL(step) HOOKED(step)
#define SUBPROGRAM(step)                                                   \
	__weak __noinline int CALL(step)(ctx_t * ctx, struct packet * pkt) \
	{                                                                  \
		return pkt ? step(ctx, pkt) : REASON_INTERNAL;             \
	}

/* Bounds a value in a way that the compiler cannot hide from the verifier. */
static __always_inline __u64 bounded(__u64 value, __u64 mask)
{
	barrier_var(value);
	value &= mask;
	barrier_var(value);
	return value;
}

/*
 * The condition of a loop that runs `count` times, but at most `limit` times. A compiler that sees
 * both may count down from the lesser to zero, and Linux 6.1's verifier does not see such a loop
 * end.
 */
static __always_inline bool is_below_both(__u32 i, __u32 count, __u32 limit)
{
	barrier_var(count);
	return i < limit && i < count;
}

/*
 * Hides a pointer's type from the compiler, which would otherwise split a load to suit its
 * alignment.
 */
static __always_inline void *any_alignment(const void *pointer)
{
	barrier_var(pointer);
	return (void *)pointer;
}
