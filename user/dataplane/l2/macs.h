/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The MAC table. The programs learn addresses from frames, and the daemon ages them out. */
#pragma once

#include "dataplane/l2/bridge.h"

struct bridge_report {
	uint32_t learned;
	uint32_t not_learned; /* frames whose source was over the limit */
};

struct learned_mac {
	struct mac mac; /* its strings are the model's */
	uint32_t age;	/* seconds since it was last a source */
};

/*
 * Learns `address` as if a frame had come from it `age` seconds ago. An entry that the table
 * already has is left alone.
 */
void macs_learn(const struct member *member, const uint8_t *address, uint32_t age);
/* A member has gone, and its addresses must go before its number is used again. */
void macs_purge_soon(void);

/* Has a bridge forget what it has learned. Returns how many addresses that was. */
size_t macs_flush(const char *bridge);

struct bridge_report report_bridge(const struct bridge *bridge);
/* Of struct learned_mac, by bridge and address. */
GArray *report_learned_macs(void);
