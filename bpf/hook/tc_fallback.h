/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The tc fallback: how XDP hands a packet to tc, for what XDP cannot do. It puts a header in the
 * place of Ethernet's, in front of the frame, since not every kernel and driver has room for
 * metadata.
 *
 * `mark` makes the source address a group address, which no real frame has. XDP drops such frames
 * from the wire, and tc heeds the mark only on ports that have XDP. Should the driver skip XDP, a
 * forger must still guess the 46 random bits in `instance` and `action`.
 */
#pragma once

#include "packet.h"

enum {
	TC_FALLBACK_MARK = 0xff5b
};

enum tc_fallback_action {
	/* A finished frame follows. */
	TC_FALLBACK_TRANSMIT,
	TC_FALLBACK_RECEIVE,
	/* A struct progress follows, and then the frame. */
	TC_FALLBACK_RESUME,
};

struct tc_fallback {
	__u16 action; /* XORed with settings.tc_fallback_key */
	__u32 ifindex;
	__be16 mark;
	__u32 instance; /* of the daemon whose XDP program wrote it */
	__be16 type; /* always IPv4, because tc can remove leading bytes only from an IP packet */
} __attribute__((packed));

_Static_assert(sizeof(struct tc_fallback) == sizeof(struct eth), "its header passes for Ethernet");

struct resumption {
	struct tc_fallback tc_fallback;
	struct progress progress;
} __attribute__((packed));

static __always_inline bool is_tc_fallback(const struct eth *eth)
{
	return ((const struct tc_fallback *)eth)->mark == bpf_htons(TC_FALLBACK_MARK);
}
