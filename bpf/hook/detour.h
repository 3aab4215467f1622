/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * How XDP hands a packet to tc, for what XDP cannot do: behind a header that stands where
 * Ethernet's would, since not every kernel and driver has room for metadata.
 *
 * `mark` makes the source address a group address, which no real frame has. XDP drops such frames
 * from the wire, and tc heeds the mark only on ports that have XDP. Should the driver skip XDP, a
 * forger must still guess the 46 random bits in `instance` and `action`.
 */
#pragma once

#include "packet.h"

enum {
	DETOUR_MARK = 0xff5b
};

enum detour_action {
	/* A finished frame follows. */
	DETOUR_TRANSMIT,
	DETOUR_RECEIVE,
	/* A struct progress follows, and then the frame. */
	DETOUR_RESUME,
};

struct detour {
	__u16 action; /* XORed with settings.detour_key */
	__u32 ifindex;
	__be16 mark;
	__u32 instance; /* of the daemon whose XDP program wrote it */
	__be16 type;	/* IPv4, whatever follows: tc can cut the start off nothing but IP */
} __attribute__((packed));

_Static_assert(sizeof(struct detour) == sizeof(struct eth), "a detour passes for Ethernet");

struct resumption {
	struct detour detour;
	struct progress progress;
} __attribute__((packed));

static __always_inline bool is_detour(const struct eth *eth)
{
	return ((const struct detour *)eth)->mark == bpf_htons(DETOUR_MARK);
}
