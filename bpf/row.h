/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Gives a packet its row (maps/rows.h). XDP and tc programs run with bottom halves disabled, which
 * on most kernels keeps a CPU to one packet at a time. Under PREEMPT_RT since Linux 6.18 it only
 * prevents migration, so there a packet locks its row, and a packet that preempts it locks another.
 */
#pragma once

#include "count.h"

/* A constant by the time that the verifier sees it, so the branch not taken is removed. */
static __always_inline bool packets_interleave(void)
{
	__u64 answer;

	asm volatile("%0 = %1 ll" : "=r"(answer) : "i"(INTERLEAVING_OPERAND));
	return answer;
}

static __always_inline bool try_row(__u32 row)
{
	return !__sync_val_compare_and_swap(&entry_at(row_locks, row)->taken, 0, 1);
}

/* Returns this CPU's row, or a spare one, or another CPU's; or -1, having counted the drop. */
__weak __noinline int HOOKED(take_row)(__u32 cpu, __u32 port)
{
	if (try_row(cpu))
		return (int)cpu;
	for (__u32 back = 1; back <= MAX_SPARE_ROWS && back <= settings.daemon_row; back++)
		if (try_row(settings.daemon_row - back))
			return (int)(settings.daemon_row - back);
	/* The row is another packet's, but nothing else writes this word. */
	__sync_fetch_and_add(&port_counters_at(cpu, port)->drops[REASON_PREEMPTED], 1);
	return -1;
}

/*
 * For a packet that came by `port`, and starts with its CPU's row. Returns false if that row and
 * all the others are taken, so that the packet must be dropped.
 */
static __always_inline bool enter_row(struct packet *pkt, __u32 port)
{
	int row;

	if (likely(!packets_interleave()))
		return true;
	row = CALL(take_row)(pkt->row, port);
	pkt->row = row;
	return row >= 0;
}

/* The exchange is also a barrier, which is needed since another CPU may take the row next. */
static __always_inline int leave_row(const struct packet *pkt, int verdict)
{
	if (unlikely(packets_interleave()))
		__sync_lock_test_and_set(&entry_at(row_locks, pkt->row)->taken, 0);
	return verdict;
}
