/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * S-BFD and STAMP probes that end here without being addressed to the host: at a SID that does not
 * decapsulate, with the loopback destination of RFC 7881 §5.1, or as their TTL runs out. They have
 * a ring of their own, so that the daemon's other work never holds them up.
 */
#pragma once

#include "count.h"
#include "ip/ip.h"
#include "oam/lsp_echo.h"

/* Where UDP begins in the IP packet at `at`; or 0. */
static __always_inline __u32 udp_in(ctx_t *ctx, __u32 at, bool ip4)
{
	const struct ip4 *ip = frame_at(ctx, at, sizeof(*ip));

	if (!ip)
		return 0;
	if (ip4)
		return ip->protocol == NEXT_UDP ? at + ip4_header_length(ip) : 0;
	return ((const struct ip6 *)ip)->next_header == NEXT_UDP ? at + sizeof(struct ip6) : 0;
}

/*
 * Whether the UDP header at `at` is for a reflector; if so, its port goes into pkt->detail. S-BFD
 * may target a transit node by letting the TTL expire (RFC 7881 §5.1.1), and the discriminator
 * tells whether it did. STAMP has no such field, so a transit node's reply would be taken for the
 * endpoint's, and it gets none.
 */
static __always_inline bool is_reflected_port(ctx_t *ctx, struct packet *pkt, __u32 at,
					      bool expired)
{
	const struct udp *udp = frame_at(ctx, at, sizeof(*udp));

	if (!at || !udp || !udp->destination ||
	    (udp->destination != settings.reflected_ports[0] &&
	     (expired || udp->destination != settings.reflected_ports[1])))
		return false;
	pkt->detail = bpf_ntohs(udp->destination);
	return true;
}

/* Where the probe's IP header is, in a packet that stops for pkt->reason; or 0. */
static __always_inline int find_probe(ctx_t *ctx, struct packet *pkt)
{
	bool ip4 = pkt->upper_type == NEXT_IPV4;
	bool expired = !pkt->pushed && (is_mpls(pkt) ? label_has_expired(ctx, pkt) :
						       pkt->reason == REASON_HOP_LIMIT);
	__u32 ip = NETWORK, udp = 0;

	if (pkt->flags & (PACKET_CUSTOMER | PACKET_ORIGINATED) || pkt->table != TABLE_MAIN)
		return 0;
	if (!is_ip(pkt)) {
		if (!is_mpls(pkt) || !expired || CALL(find_bottom)(ctx, pkt))
			return 0;
		ip = pkt->upper;
		udp = udp_to_loopback(ctx, ip);
	} else if (expired || pkt->reason == REASON_MARTIAN) {
		udp = udp_in(ctx, ip, is_ip4(pkt));
	} else if (pkt->reason == REASON_PORT_UNREACHABLE) {
		udp = pkt->upper;
	} else if (pkt->reason == REASON_UPPER_LAYER && (ip4 || pkt->upper_type == NEXT_IPV6)) {
		ip = pkt->upper;
		udp = udp_in(ctx, ip, ip4);
	}
	return is_reflected_port(ctx, pkt, udp, expired) ? ip : 0;
}
SUBPROGRAM(find_probe)

/* Passes on the packet from offset pkt->cursor. */
static __always_inline enum reason hand_to_reflector(ctx_t *ctx, struct packet *pkt)
{
	struct probe_record *probe = bpf_ringbuf_reserve(&probes, sizeof(*probe), 0);
	__u64 last = pkt->len - pkt->cursor - 1;

	if (!probe)
		return REASON_SLOW_PATH_BUSY;
	probe->arrived = bpf_ktime_get_ns();
	probe->len = pkt->len - pkt->cursor;
	probe->port = pkt->detail;
	barrier_var(last);
	if (last >= sizeof(probe->packet) ||
	    frame_load(ctx, pkt->cursor, probe->packet, last + 1)) {
		bpf_ringbuf_discard(probe, 0);
		return pkt->reason;
	}
	bpf_ringbuf_submit(probe, 0);
	count_match(pkt);
	return REASON_NONE;
}
SUBPROGRAM(hand_to_reflector)

static __always_inline bool is_probe(ctx_t *ctx, struct packet *pkt)
{
	if (!settings.reflected_ports[0] && !settings.reflected_ports[1])
		return false;
	pkt->cursor = CALL(find_probe)(ctx, pkt);
	return pkt->cursor;
}

/* The previous hop may have popped a probe's last label. */
static __always_inline bool is_unlabelled_probe(ctx_t *ctx, struct packet *pkt)
{
	if (likely(pkt->next != make_ref(REF_DROP, REASON_MARTIAN)))
		return false;
	pkt->reason = REASON_MARTIAN;
	return is_probe(ctx, pkt);
}
