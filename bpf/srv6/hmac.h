/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Verifies the HMAC TLV (RFC 8754 §2.1.2) of the SRH at pkt->srh. pkt->cursor is at the TLV. */
#pragma once

#include "ip/fib.h"
#include "ip/flow.h"
#include "srv6/sha256.h"
#include "srv6/srh.h"

enum {
	HMAC_WORDS = HMAC_SIZE / sizeof(__u64),
	TLV_HEADER = 2,
};

static __always_inline enum reason at_tlv(struct packet *pkt, enum reason reason)
{
	return point_at(pkt, pkt->cursor, reason);
}

/* Steps over the TLV at pkt->cursor, unless it is an HMAC's. §2.1: each ends within the SRH. */
static __always_inline enum reason skip_tlv(ctx_t *ctx, struct packet *pkt)
{
	const __u8 *type = frame_at(ctx, pkt->cursor, 1), *len = frame_at(ctx, pkt->cursor + 1, 1);
	const struct srh *srh = srh_of(ctx, pkt);
	__u32 next = pkt->cursor + 1;

	if (!type || !srh)
		return REASON_TRUNCATED;
	if (*type != SRH_TLV_PAD1)
		next += 1 + (len ? *len : 0);
	if (next > pkt->srh + extension_length(srh->hdr_ext_len))
		return point_at(pkt, pkt->srh + offsetof(struct srh, hdr_ext_len), REASON_BAD_TLV);
	if (*type != SRH_TLV_HMAC)
		pkt->cursor = next;
	return REASON_NONE;
}
SUBPROGRAM(skip_tlv)

/* Puts pkt->cursor at the first HMAC TLV, or at 0. */
static __always_inline enum reason find_hmac(ctx_t *ctx, struct packet *pkt)
{
	const struct srh *srh = srh_of(ctx, pkt);
	__u32 end;

	if (!srh)
		return REASON_TRUNCATED;
	end = pkt->srh + extension_length(srh->hdr_ext_len);
	pkt->cursor = segment_offset(pkt, srh->last_entry + 1);
	for (int seen = 0; pkt->cursor < end; seen++) {
		__u32 at = pkt->cursor;

		if (seen == MAX_OPTIONS)
			return at_tlv(pkt, REASON_BAD_TLV);
		TRY(CALL(skip_tlv)(ctx, pkt));
		if (pkt->cursor == at)
			return REASON_NONE;
	}
	pkt->cursor = 0;
	return REASON_NONE;
}

static __always_inline __u32 hmac_words(const struct hmac_tlv *tlv)
{
	return (tlv->length + TLV_HEADER - sizeof(*tlv)) / sizeof(__u64);
}

/* The HMAC may be truncated, in multiples of 8 octets. */
static __always_inline bool hmac_length_is_valid(const struct hmac_tlv *tlv)
{
	__u32 len = tlv->length + TLV_HEADER;

	return len > sizeof(*tlv) && len <= sizeof(*tlv) + HMAC_SIZE && len % sizeof(__u64) == 0;
}

/* Compares with the packet's HMAC, in a time that does not depend on where they differ. */
static __always_inline __u64 hmac_difference(ctx_t *ctx, const struct packet *pkt, __u32 words,
					     const __u64 *hmac)
{
	__u64 difference = 0;

	for (__u32 i = 0; i < HMAC_WORDS && i < words; i++) {
		const void *word = frame_at(ctx, pkt->cursor + sizeof(struct hmac_tlv) + i * 8, 8);

		difference |= word ? WORD64(word) ^ hmac[i] : 1;
	}
	return difference;
}

/*
 * The slot to look in. A hit must still match in every byte. Only a row that has its own ledger has
 * a cache.
 */
static __always_inline struct hmac_cache_entry *cache_slot(const struct packet *pkt,
							   const struct hmac_tlv *tlv)
{
	__u32 slot = mix(settings.hash_seed, WORD64(tlv->hmac)) >> (64 - HMAC_CACHE_BITS);

	return array_at(&hmac_cache, entry_at(rows, pkt->row)->first_hmac + slot);
}

static __always_inline __u32 last_entry_and_flags(const struct srh *srh)
{
	return srh->last_entry << 8 | srh->flags;
}

/* `reduced` lets a reduced SRH through without the D bit. */
static __always_inline bool destination_is_signed(ctx_t *ctx, const struct packet *pkt,
						  bool reduced)
{
	const struct hmac_tlv *tlv = frame_at(ctx, pkt->cursor, sizeof(*tlv));
	const struct srh *srh = srh_of(ctx, pkt);
	const struct ip6 *ip = ip6_header(ctx);
	const union ip6_addr *active;

	if (!tlv || !srh || !ip)
		return false;
	if (srh->segments_left > srh->last_entry)
		return reduced || tlv->d_reserved & bpf_htons(HMAC_D);
	active = segment_at(ctx, pkt, srh->segments_left);
	return active && active->half[0] == ip->destination.half[0] &&
	       active->half[1] == ip->destination.half[1];
}

/* Returns whether this CPU has verified the very same header under the present keys. */
static __always_inline int recall(ctx_t *ctx, struct packet *pkt)
{
	const struct hmac_tlv *tlv = frame_at(ctx, pkt->cursor, sizeof(*tlv) + sizeof(__u64));
	const struct hmac_cache_entry *entry = tlv ? cache_slot(pkt, tlv) : NULL;
	const struct srh *srh = srh_of(ctx, pkt);
	const struct ip6 *ip = ip6_header(ctx);
	const union ip6_addr *segment;
	__u64 difference;
	__u32 count;

	if (!entry || !srh || !ip || entry->generation != READ_ONCE(settings.key_generation) ||
	    entry->tlv != WORD64(tlv) || entry->last_entry_flags != last_entry_and_flags(srh))
		return false;
	difference = (entry->source.half[0] ^ ip->source.half[0]) |
		     (entry->source.half[1] ^ ip->source.half[1]) |
		     hmac_difference(ctx, pkt, hmac_words(tlv), entry->hmac);
	count = srh->last_entry + 1;
	segment = srh->segment_list;
	for (__u32 i = 0; is_below_both(i, count, MAX_SIGNED_SEGMENTS); i++, segment++) {
		if ((void *)(segment + 1) > CTX_POINTER(ctx, data_end))
			return false;
		difference |= (entry->segments[i].half[0] ^ segment->half[0]) |
			      (entry->segments[i].half[1] ^ segment->half[1]);
	}
	return !difference && destination_is_signed(ctx, pkt, entry->is_linux);
}
SUBPROGRAM(recall)

/* §2.1.2.1. Linux leaves out the 16 bits after the TLV's length. Returns the length, or 0. */
static __always_inline __u32 gather_text(ctx_t *ctx, const struct packet *pkt, __u8 *text,
					 bool is_linux)
{
	const struct hmac_tlv *tlv = frame_at(ctx, pkt->cursor, sizeof(*tlv));
	const struct srh *srh = srh_of(ctx, pkt);
	const struct ip6 *ip = ip6_header(ctx);
	__u32 at = sizeof(ip->source), list;

	if (!tlv || !srh || !ip)
		return 0;
	*(union ip6_addr *)text = ip->source;
	text[at++] = srh->last_entry;
	text[at++] = srh->flags;
	*(__be16 *)(text + at) = tlv->d_reserved;
	at += is_linux ? 0 : sizeof(tlv->d_reserved);
	WORD32(text + at) = tlv->key_id;
	at += sizeof(tlv->key_id);
	list = (bounded(srh->last_entry, MAX_SIGNED_SEGMENTS - 1) + 1) * sizeof(union ip6_addr);
	return frame_load(ctx, segment_offset(pkt, 0), text + at, list) ? 0 : at + list;
}

static __always_inline void remember(ctx_t *ctx, const struct packet *pkt, const __u64 *hmac,
				     __u64 generation, bool is_linux)
{
	const struct hmac_tlv *tlv = frame_at(ctx, pkt->cursor, sizeof(*tlv) + sizeof(__u64));
	struct hmac_cache_entry *entry = tlv ? cache_slot(pkt, tlv) : NULL;
	const struct srh *srh = srh_of(ctx, pkt);
	const struct ip6 *ip = ip6_header(ctx);
	__u32 list;

	if (!entry || !srh || !ip)
		return;
	entry->tlv = WORD64(tlv);
	entry->last_entry_flags = last_entry_and_flags(srh);
	entry->is_linux = is_linux;
	entry->source = ip->source;
	__builtin_memcpy(entry->hmac, hmac, sizeof(entry->hmac));
	list = (bounded(srh->last_entry, MAX_SIGNED_SEGMENTS - 1) + 1) * sizeof(union ip6_addr);
	entry->generation =
		frame_load(ctx, segment_offset(pkt, 0), entry->segments, list) ? 0 : generation;
}

static __always_inline const struct key_entry *find_key(__be32 id)
{
	const __u32 *index = bpf_map_lookup_elem(&key_ids, &id);

	return index ? array_at(&keys, *index) : NULL;
}

static __always_inline enum reason verify(ctx_t *ctx, struct packet *pkt)
{
	/*
	 * The generation is read before the key, so that removing a key voids all its cached HMACs.
	 */
	__u64 generation = READ_ONCE(settings.key_generation);
	const struct hmac_tlv *tlv = frame_at(ctx, pkt->cursor, sizeof(*tlv));
	struct scratch *scratch = array_at(&scratches, pkt->row);
	const struct key_entry *key;
	__u32 words, len;

	if (!tlv || !scratch)
		return REASON_TRUNCATED;
	order_loads((__u64 *)scratch->bytes);
	words = hmac_words(tlv);
	key = find_key(tlv->key_id);
	if (!key)
		return at_tlv(pkt, REASON_HMAC_KEY);
	if (!destination_is_signed(ctx, pkt, key->is_linux))
		return at_tlv(pkt, REASON_HMAC_DESTINATION);
	len = gather_text(ctx, pkt, scratch->bytes, key->is_linux);
	if (!len)
		return REASON_TRUNCATED;

	hmac_sha256(scratch, key, len);
	if (hmac_difference(ctx, pkt, words, (__u64 *)scratch->bytes))
		return at_tlv(pkt, REASON_HMAC_MISMATCH);
	remember(ctx, pkt, (__u64 *)scratch->bytes, generation, key->is_linux);
	return REASON_NONE;
}
SUBPROGRAM(verify)

static __always_inline enum reason check_hmac(ctx_t *ctx, struct packet *pkt)
{
	const struct hmac_tlv *tlv = frame_at(ctx, pkt->cursor, sizeof(*tlv));
	const struct srh *srh = srh_of(ctx, pkt);

	if (!tlv || !srh || !hmac_length_is_valid(tlv))
		return at_tlv(pkt, REASON_BAD_TLV);
	if (srh->last_entry >= MAX_SIGNED_SEGMENTS)
		return at_tlv(pkt, REASON_HMAC_TOO_LONG);
	if (!CALL(recall)(ctx, pkt))
		TRY(CALL(verify)(ctx, pkt));
	pkt->flags |= PACKET_AUTHENTIC;
	return REASON_NONE;
}

/* pkt->detail says whether an HMAC is required. */
static __always_inline enum reason authenticate(ctx_t *ctx, struct packet *pkt)
{
	bool required = pkt->detail;

	/* A SID of this node may have verified the SRH, and then popped it. */
	if (!pkt->srh)
		return required && !(pkt->flags & PACKET_AUTHENTIC) ? REASON_HMAC_MISSING :
								      REASON_NONE;
	if (!required && !(settings.modes & NODE_VERIFY))
		return REASON_NONE;
	TRY(find_hmac(ctx, pkt));
	if (pkt->cursor)
		return check_hmac(ctx, pkt);
	return required ? REASON_HMAC_MISSING : REASON_NONE;
}
SUBPROGRAM(authenticate)
