/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * tc behind XDP. A driver can stop running its XDP program without a word, and no frame says
 * whether XDP has seen it. So tc classifies every frame again: what XDP left to the kernel is the
 * kernel's once more, and anything else is served here.
 */
#pragma once

#include "receive.h"

/*
 * During a restart, the other daemon's tc program is next in line for its own detours. Only a
 * port that takes all frames as payload would mistake one for its own.
 */
static __always_inline bool is_for_other_daemon(struct __sk_buff *skb,
						const struct port_entry *port)
{
	const struct eth *eth = frame_at(skb, 0, sizeof(*eth));

	return port->circuit && eth && is_tc_fallback(eth) && !is_addressed_to(eth, port->link);
}

/*
 * deliver() gives a packet that it leaves to the host the port's address at both ends. And what one
 * macvlan sends to another arrives on the port below them, without having been on the wire.
 */
static __always_inline bool is_from_wire(struct __sk_buff *skb, const struct port_entry *port)
{
	const struct eth *eth = frame_at(skb, 0, sizeof(*eth));

	return eth && !is_mac_of(eth->source, port->link) &&
	       (is_addressed_to(eth, port->link) || eth->destination[0] & 1 || port->circuit);
}

/* XDP counts each frame that it passes. The daemon compares that count with this mark. */
static __always_inline void note_arrival(struct __sk_buff *skb, struct port_entry *port)
{
	if (!READ_ONCE(port->reached_tc) && is_from_wire(skb, port))
		port->reached_tc = true;
}
