/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The handover from the last daemon. Its maps have what the saved state does not: counters, learned
 * MAC addresses, and the links that it made promiscuous. They last for as long as its programs are
 * attached, however it ended.
 */
#pragma once

#include <glib.h>
#include <stdint.h>

/*
 * The earlier programs, oldest first, as an array of descriptors. There are several if a daemon
 * was killed in the middle of a swap.
 */
GArray *handover_find_programs(void);

/* As counters_sent_by_row(), for all the earlier programs that are attached. */
void handover_sent_by_row(uint64_t *sent, unsigned int rows);
/* Calls `take` with each link that an earlier daemon made promiscuous. */
void handover_take_promiscuous(const GArray *earlier, void (*take)(int ifindex));

/* Puts the new programs on every port, and carries over what the earlier ones knew. */
void handover_complete(void);
