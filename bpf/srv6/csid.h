/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Compressed SIDs (RFC 9800 §4). */
#pragma once

#include "behaviors.h"
#include "ip/ip.h"
#include "srv6/srh.h"

static __always_inline bool has_argument(ctx_t *ctx, const struct sid_entry *sid)
{
	const struct ip6 *ip = ip6_header(ctx);

	return ip && (ip->destination.half[0] & sid->argument_mask.half[0]) |
			     (ip->destination.half[1] & sid->argument_mask.half[1]);
}

static __always_inline void set_destination(struct ip6 *ip, __u64 high, __u64 low)
{
	ip->destination.half[0] = bpf_cpu_to_be64(high);
	ip->destination.half[1] = bpf_cpu_to_be64(low);
}

/* §4.1.1, N02 to N07: the argument moves up behind the block. */
static __always_inline enum reason next_csid(ctx_t *ctx, struct packet *pkt,
					     const struct sid_entry *sid)
{
	struct ip6 *ip = ip6_header(ctx);
	__u64 high, low, moved_high, moved_low;

	if (!ip)
		return REASON_TRUNCATED;
	TRY(decrement_hop_limit(pkt, ip));
	high = bpf_be64_to_cpu(ip->destination.half[0]);
	low = bpf_be64_to_cpu(ip->destination.half[1]);
	/* In two steps, since a CSID may be 64 bits long. */
	moved_high = high << 1 << (sid->csid_bits - 1) | low >> (64 - sid->csid_bits);
	moved_low = low << 1 << (sid->csid_bits - 1);

	set_destination(ip, (high & sid->block_mask[0]) | (moved_high & ~sid->block_mask[0]),
			(low & sid->block_mask[1]) | (moved_low & ~sid->block_mask[1]));
	return REASON_NONE;
}

/* §7.1.1: the argument moves up behind the target block instead. */
static __always_inline enum reason next_csid_in_target(ctx_t *ctx, struct packet *pkt,
						       const struct sid_entry *sid)
{
	struct ip6 *ip = ip6_header(ctx);
	__u32 by = sid->prefix_len - sid->target_bits;
	__u64 high, low;

	if (!ip)
		return REASON_TRUNCATED;
	TRY(decrement_hop_limit(pkt, ip));
	high = bpf_be64_to_cpu(ip->destination.half[0] & sid->argument_mask.half[0]);
	low = bpf_be64_to_cpu(ip->destination.half[1] & sid->argument_mask.half[1]);
	if (by >= 64) {
		high = low << (by - 64);
		low = 0;
	} else if (by) {
		high = high << by | low >> (64 - by);
		low <<= by;
	}
	set_destination(ip, sid->target_block[0] | high, sid->target_block[1] | low);
	return REASON_NONE;
}

/* floor(128/LNFL) - 1, which is also the mask of DA.Arg.Index. */
static __always_inline __u8 last_position(const struct sid_entry *sid)
{
	return sid->csid_bits == 16 ? 7 : 3;
}

static __always_inline __u8 arg_index(const struct ip6 *ip, const struct sid_entry *sid)
{
	return ip->destination.bytes[15] & last_position(sid);
}

/* Segment List[entry][position], or 0 past the SRH's end. */
static __always_inline __u32 csid_at(ctx_t *ctx, const struct packet *pkt,
				     const struct sid_entry *sid, __u32 entry, __u32 position)
{
	__u32 at = segment_offset(pkt, entry) + position * (sid->csid_bits / 8);
	const __be16 *upper = frame_at(ctx, at, sizeof(*upper));
	const __be16 *lower = frame_at(ctx, at + sizeof(*upper), sizeof(*lower));
	const struct srh *srh = srh_of(ctx, pkt);

	if (!srh || !upper || entry >= srh->hdr_ext_len / 2U)
		return 0;
	if (sid->csid_bits == 16)
		return bpf_ntohs(*upper);
	return lower ? (__u32)bpf_ntohs(*upper) << 16 | bpf_ntohs(*lower) : 0;
}

/* §4.2.1, S02, and §4.2.8, R20.1 */
static __always_inline bool sequence_has_ended(ctx_t *ctx, const struct packet *pkt,
					       const struct sid_entry *sid)
{
	const struct srh *srh = srh_of(ctx, pkt);
	const struct ip6 *ip = ip6_header(ctx);

	if (!srh || !ip)
		return true;
	return srh->segments_left == 0 &&
	       (arg_index(ip, sid) == 0 || csid_at(ctx, pkt, sid, 0, arg_index(ip, sid) - 1) == 0);
}

/* R20, with the new index; or §7.1.2, R20.1 to R20.4. */
static __always_inline enum reason write_csid(ctx_t *ctx, const struct sid_entry *sid, __u32 csid,
					      __u8 index)
{
	bool swaps = sid->flavors & FLAVOR_BLOCK_SWAP;
	__u32 at = NETWORK + offsetof(struct ip6, destination) +
		   (swaps ? sid->target_bits : sid->block_bits) / 8;
	__be16 *upper = frame_at(ctx, at, sizeof(*upper));
	__be16 *lower = frame_at(ctx, at + sid->csid_bits / 8 - sizeof(*lower), sizeof(*lower));
	struct ip6 *ip = ip6_header(ctx);

	if (!ip || !upper || !lower)
		return REASON_TRUNCATED;
	if (swaps)
		set_destination(ip, sid->target_block[0], sid->target_block[1]);
	*upper = bpf_htons(csid >> 16);
	*lower = bpf_htons(csid);
	ip->destination.bytes[15] = (ip->destination.bytes[15] & ~last_position(sid)) | index;
	return REASON_NONE;
}

/* §4.2.1, S05 to R20. Sets `whole` instead if R06 finds that the next SID is not compressed. */
static __always_inline enum reason replace_csid(ctx_t *ctx, struct packet *pkt,
						const struct sid_entry *sid, bool *whole)
{
	struct srh *srh = srh_of(ctx, pkt);
	struct ip6 *ip = ip6_header(ctx);
	__u8 index, entry;
	__u32 csid;

	if (!ip || !srh)
		return REASON_TRUNCATED;
	index = arg_index(ip, sid);
	if (ip->hop_limit <= 1)
		return REASON_HOP_LIMIT;
	if (!srh_in_bounds(srh) || (index && srh->segments_left > srh->last_entry))
		return at_segments_left(pkt, REASON_BAD_SRH);

	entry = index ? srh->segments_left : srh->segments_left - 1;
	csid = csid_at(ctx, pkt, sid, entry, (index - 1) & last_position(sid));
	*whole = index && !csid;
	if (*whole)
		return REASON_NONE;
	TRY(decrement_hop_limit(pkt, ip));
	srh->segments_left = entry;
	return write_csid(ctx, sid, csid, (index - 1) & last_position(sid));
}

/* RFC 8986 §4.12: the 16 bits after the SID's prefix, or as many as there are; and §4.2.7. */
static __always_inline __u16 arg_fe2(ctx_t *ctx, const struct packet *pkt,
				     const struct sid_entry *sid)
{
	const struct ip6 *ip = ip6_header(ctx);
	__u32 len = sid->prefix_len;
	__u64 high, low;

	if (!ip)
		return 0;
	if (sid->flavors & FLAVOR_REPLACE_CSID && arg_index(ip, sid) && pkt->srh)
		return csid_at(ctx, pkt, sid, 0, arg_index(ip, sid) - 1);
	high = bpf_be64_to_cpu(ip->destination.half[0] & sid->argument_mask.half[0]);
	low = bpf_be64_to_cpu(ip->destination.half[1] & sid->argument_mask.half[1]);
	if (len <= 48)
		return high >> (48 - len);
	if (len < 64)
		return high << (len - 48) | low >> (112 - len);
	return len < 112 ? low >> (112 - len) : low;
}
