/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Counters. */
#pragma once

#include "packet.h"
#include "store.h"

static __always_inline void count(struct counter *counter, const struct packet *pkt, __u32 len)
{
	counter->packets += frame_count(pkt);
	counter->bytes += frame_bytes(pkt, len);
}

static __always_inline struct port_counters *port_counters_at(__u32 row, __u32 port)
{
	return entry_at(port_counters, row * settings.ports_per_row + port);
}

static __always_inline struct port_counters *counters_of(const struct packet *pkt, __u32 port)
{
	return port_counters_at(pkt->row, port);
}

/* NULL if the row has no ledger of its own. */
static __always_inline struct counter *own_counter(__u32 row, __u32 index)
{
	return array_at(&counters, entry_at(rows, row)->first_counter + index);
}

/* Counts the last match in the ledger that all CPUs without their own share. */
__weak __noinline int HOOKED(count_shared)(const struct packet *pkt)
{
	struct counter *counter;
	struct row_entry *row;

	if (!pkt || pkt->row > settings.daemon_row) /* a dry run */
		return 0;
	counter = array_at(&counters, pkt->counter);
	if (!counter)
		return 0;
	__sync_fetch_and_add(&counter->packets, frame_count(pkt));
	__sync_fetch_and_add(&counter->bytes, frame_bytes(pkt, pkt->counted_len));
	row = entry_at(rows, pkt->row);
	row->recent[bounded(row->shared_counts++, RECENT_COUNTS - 1)] = pkt->counter;
	return 0;
}

/* Counts the packet on the SID or route that it matched last. */
static __always_inline void count_match(const struct packet *pkt)
{
	struct counter *counter;

	if (unlikely(!pkt->counter))
		return;
	counter = own_counter(pkt->row, pkt->counter);
	if (likely(counter))
		count(counter, pkt, pkt->counted_len);
	else
		CALL(count_shared)(pkt);
}

/*
 * RFC 8986 §6 counts only what was processed successfully, so the count waits until the packet
 * leaves or matches something else.
 */
static __always_inline void matched(struct packet *pkt, __u32 counter)
{
	if (unlikely(pkt->counter)) {
		pkt->earlier = pkt->earlier << 32 | pkt->counter;
		count_match(pkt);
	}
	pkt->counter = counter;
	pkt->counted_len = pkt->len;
}

static __always_inline void count_sent(const struct packet *pkt, __u32 port)
{
	count(&counters_of(pkt, port)->tx, pkt, pkt->len);
	count_match(pkt);
}

static __always_inline void count_received(const struct packet *pkt)
{
	count(&counters_of(pkt, pkt->port)->rx, pkt, pkt->len);
}
