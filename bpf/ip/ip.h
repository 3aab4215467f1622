/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What any router does to an IP header (RFC 1812 §5.2.2 and §5.3, RFC 8200). */
#pragma once

#include "mpls/stack.h"

static __always_inline __u16 checksum_fold(__u64 sum)
{
	sum = (sum & 0xffffffff) + (sum >> 32);
	sum = (sum & 0xffff) + (sum >> 16);
	sum = (sum & 0xffff) + (sum >> 16);
	return sum + (sum >> 16);
}

/*
 * Whether a header's words add up to minus zero, that is, to a multiple of 0xffff. Multiplying by
 * the inverse of 0xffff modulo 2^64 gives the small quotient for such a multiple, and a huge number
 * for anything else, so no folding is needed.
 */
static __always_inline bool checksum_holds(__u64 sum)
{
	const __u64 inverse = 0xfffefffefffeffff;

	return sum * inverse <= __INT32_MAX__;
}

/* RFC 1624 §3 */
static __always_inline void checksum_replace(__u16 *checksum, __u16 from, __u16 to)
{
	__u32 sum = (__u16) ~*checksum + (__u16)~from + to;

	sum = (sum & 0xffff) + (sum >> 16);
	*checksum = ~(sum + (sum >> 16));
}

static __always_inline enum reason check_ip4_options(ctx_t *ctx, struct packet *pkt __unused)
{
	const struct ip4 *ip = ip4_header(ctx);
	__u32 len = ip ? ip4_header_length(ip) : 0;
	__u64 sum = 0;

	if (len < sizeof(*ip) || ip->version_ihl >> 4 != 4 || len > bpf_ntohs(ip->total_length))
		return REASON_BAD_IP_HEADER;
	for (__u32 at = 0; at < len; at += sizeof(__u32)) {
		const __u32 *word = frame_at(ctx, NETWORK + at, sizeof(*word));

		if (!word)
			return REASON_TRUNCATED;
		sum += *word;
	}
	return checksum_holds(sum) ? REASON_NONE : REASON_BAD_IP_HEADER;
}
SUBPROGRAM(check_ip4_options)

/* Makes the frame end where the packet says that it does, which cuts off Ethernet's padding. */
static __always_inline enum reason fit_frame(ctx_t *ctx, struct packet *pkt, __u32 ip_len)
{
	/*
	 * A GSO packet can outgrow its length field. Each of its segments will get a correct one.
	 */
	if (likely(pkt->len == NETWORK + ip_len) || frame_count(pkt) > 1)
		return REASON_NONE;
	if (ip_len < sizeof(struct ip4))
		return REASON_BAD_IP_HEADER;
	if (pkt->len < NETWORK + ip_len)
		return REASON_TRUNCATED;
	return frame_trim(ctx, pkt, NETWORK + ip_len);
}

static __always_inline enum reason check_ip4(ctx_t *ctx, struct packet *pkt)
{
	const struct ip4 *ip = ip4_header(ctx);
	const __u32 *word = (const __u32 *)ip;
	__u32 len;

	if (!ip)
		return REASON_TRUNCATED;
	len = bpf_ntohs(ip->total_length);
	if (unlikely(ip->version_ihl != 0x45))
		TRY(CALL(check_ip4_options)(ctx, pkt));
	else if (unlikely(!checksum_holds((__u64)word[0] + word[1] + word[2] + word[3] + word[4])))
		return REASON_BAD_IP_HEADER;
	return fit_frame(ctx, pkt, len);
}

static __always_inline enum reason check_ip6(ctx_t *ctx, struct packet *pkt)
{
	const struct ip6 *ip = ip6_header(ctx);

	if (!ip)
		return REASON_TRUNCATED;
	if (unlikely(*(const __u8 *)ip >> 4 != 6))
		return REASON_BAD_IP_HEADER;
	return fit_frame(ctx, pkt, sizeof(*ip) + bpf_ntohs(ip->payload_length));
}

static __always_inline enum reason check_ip(ctx_t *ctx, struct packet *pkt)
{
	return is_ip4(pkt) ? check_ip4(ctx, pkt) : check_ip6(ctx, pkt);
}

static __always_inline enum reason check_network(ctx_t *ctx, struct packet *pkt)
{
	if (is_ip6(pkt))
		return check_ip6(ctx, pkt);
	if (is_ip4(pkt))
		return check_ip4(ctx, pkt);
	return is_mpls(pkt) ? check_stack(ctx, pkt) : REASON_NONE;
}

/* RFC 1812 §5.3.7: not "this network", loopback, multicast or broadcast. Linux routes class E. */
static __always_inline bool ip4_is_routable(const void *addr)
{
	__u32 first = *(const __u8 *)addr - 1;

	barrier_var(first); /* or the compiler makes three tests of these two */
	if (likely(first < 224 - 1))
		return first != 127 - 1;
	return first - (240 - 1) < 16 && *(const __u32 *)addr != 0xffffffff;
}

static __always_inline bool ip6_is_link_scoped(const union ip6_addr *addr)
{
	if (likely(READ_ONCE(addr->bytes[0]) < 0xfe))
		return false;
	return addr->bytes[0] == 0xff || (addr->bytes[1] & 0xc0) == 0x80;
}

/* RFC 4291 §2.5: ::/64 holds the unspecified, the loopback and the IPv4-mapped addresses. */
static __always_inline bool ip6_is_routable(const union ip6_addr *addr)
{
	return addr->half[0] && !ip6_is_link_scoped(addr);
}

static __always_inline enum reason decrement_hop_limit(struct packet *pkt, struct ip6 *ip)
{
	if (unlikely(!ip6_is_routable(&ip->source)))
		return REASON_MARTIAN;
	if (unlikely(ip->hop_limit <= 1))
		return REASON_HOP_LIMIT;
	ip->hop_limit--;
	pkt->flags |= PACKET_DECREMENTED;
	return REASON_NONE;
}

static __always_inline enum reason decrement_ip4_ttl(struct packet *pkt, struct ip4 *ip)
{
	__u32 checksum = ip->checksum + bpf_htons(0x0100);

	if (unlikely(!ip4_is_routable(&ip->source)))
		return REASON_MARTIAN;
	if (unlikely(ip->ttl <= 1))
		return REASON_HOP_LIMIT;
	ip->ttl--;
	ip->checksum = checksum + ((checksum + 1) >> 16); /* RFC 1624 §4: never minus zero */
	pkt->flags |= PACKET_DECREMENTED;
	return REASON_NONE;
}

/* RFC 3032 §2.4.2, for the top entry. */
static __always_inline enum reason decrement_label_ttl(struct packet *pkt, __u8 *entry)
{
	if (pkt->flags & PACKET_DECREMENTED)
		return REASON_NONE;
	if (unlikely(entry[LABEL_SIZE - 1] <= 1))
		return REASON_HOP_LIMIT;
	entry[LABEL_SIZE - 1]--;
	pkt->flags |= PACKET_DECREMENTED;
	return REASON_NONE;
}

/* Decrements the TTL or hop limit once, however many steps the packet takes in this node. */
static __always_inline enum reason decrement_ttl(ctx_t *ctx, struct packet *pkt)
{
	void *header;

	if (pkt->flags & PACKET_DECREMENTED)
		return REASON_NONE;
	if (is_ip4(pkt)) {
		header = ip4_header(ctx);
		return header ? decrement_ip4_ttl(pkt, header) : REASON_TRUNCATED;
	}
	if (is_ip6(pkt)) {
		header = ip6_header(ctx);
		return header ? decrement_hop_limit(pkt, header) : REASON_TRUNCATED;
	}
	header = frame_at(ctx, NETWORK, LABEL_SIZE);
	if (is_mpls(pkt) && header)
		return decrement_label_ttl(pkt, header);
	pkt->flags |= PACKET_DECREMENTED; /* an Ethernet frame has no TTL */
	return REASON_NONE;
}

static __always_inline __u8 hops_left(ctx_t *ctx, const struct packet *pkt)
{
	const struct ip4 *ip = ip4_header(ctx);

	if (!ip)
		return 0;
	return is_ip4(pkt) ? ip->ttl : ((const struct ip6 *)ip)->hop_limit;
}

static __always_inline void set_hops_left(ctx_t *ctx, const struct packet *pkt, __u8 hops)
{
	struct ip4 *ip = ip4_header(ctx);

	if (!ip)
		return;
	if (is_ip4(pkt)) {
		checksum_replace(&ip->checksum, bpf_htons(ip->ttl << 8), bpf_htons(hops << 8));
		ip->ttl = hops;
	} else {
		((struct ip6 *)ip)->hop_limit = hops;
	}
}

static __always_inline __u8 ip6_traffic_class(const struct ip6 *ip)
{
	return bpf_ntohl(ip->flow) >> IP6_CLASS_SHIFT;
}

static __always_inline __u8 traffic_class(ctx_t *ctx, const struct packet *pkt)
{
	const void *ip = frame_at(ctx, NETWORK, sizeof(__be32));

	if (!ip)
		return 0;
	if (is_ip4(pkt))
		return ((const struct ip4 *)ip)->tos;
	if (is_ip6(pkt))
		return ip6_traffic_class(ip);
	return is_mpls(pkt) ? (stack_entry_at(ctx, 0) & LABEL_TC) >> LABEL_TC_SHIFT << 5 : 0;
}

static __always_inline void set_ecn(ctx_t *ctx, const struct packet *pkt, __u8 ecn)
{
	struct ip4 *ip = ip4_header(ctx);
	__be32 *flow = (__be32 *)ip;

	if (!ip)
		return;
	if (is_ip4(pkt)) {
		checksum_replace(&ip->checksum, bpf_htons(ip->tos & ECN_MASK), bpf_htons(ecn));
		ip->tos = (ip->tos & ~ECN_MASK) | ecn;
	} else {
		*flow &= ~bpf_htonl(ECN_MASK << IP6_CLASS_SHIFT);
		*flow |= bpf_htonl((__u32)ecn << IP6_CLASS_SHIFT);
	}
}
