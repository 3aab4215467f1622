/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * tc behind XDP. A driver can stop running its XDP program without a word, and no frame says
 * whether XDP has seen it. So tc classifies every frame again: a frame that XDP passed is passed
 * again, and any other is forwarded here.
 */
#pragma once

#include "receive.h"

/*
 * During a restart both daemons' tc programs run, and each must pass on the other's tc fallback
 * frames. Only a port that takes all frames as payload would mistake one for a customer's.
 */
static __always_inline bool is_for_other_daemon(struct __sk_buff *skb,
						const struct port_entry *port)
{
	const struct eth *eth = frame_at(skb, 0, sizeof(*eth));

	return port->circuit && eth && is_tc_fallback(eth) && !is_addressed_to(eth, port->link);
}

/*
 * Whether the frame came from the link. Two kinds do not: a packet that deliver() leaves to the
 * host, which has the port's address as source and destination, and what one macvlan sends to
 * another, which arrives on the port below them.
 */
static __always_inline bool is_from_wire(struct __sk_buff *skb, const struct port_entry *port)
{
	const struct eth *eth = frame_at(skb, 0, sizeof(*eth));

	return eth && !is_mac_of(eth->source, port->link) &&
	       (is_addressed_to(eth, port->link) || eth->destination[0] & 1 || port->circuit);
}

/*
 * XDP counts each frame that it passes. If this mark is set and that count stands still, the daemon
 * knows that the driver has stopped running XDP.
 */
static __always_inline void note_arrival(struct __sk_buff *skb, struct port_entry *port)
{
	if (!READ_ONCE(port->reached_tc) && is_from_wire(skb, port))
		port->reached_tc = true;
}
