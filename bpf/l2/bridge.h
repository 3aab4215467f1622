/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Bridge domains (RFC 8986 §4.10 to §4.12): learning, forwarding and ingress replication. */
#pragma once

#include "count.h"
#include "l2/circuit.h"

/* For a helper's flags. */
enum {
	UPDATE_NEW = 1, /* BPF_NOEXIST */
};

static __always_inline bool is_peer(const struct member_entry *member)
{
	return member->peer.half[0];
}

static __always_inline struct mac_key mac_key(__u32 bridge, const __u8 *mac)
{
	struct mac_key key = { .bridge = bridge };

	__builtin_memcpy(key.mac, mac, sizeof(key.mac));
	return key;
}

static __always_inline void learn_new(const struct mac_key *key, __u32 member)
{
	struct bridge_entry *bridge = array_at(&bridges, key->bridge);
	struct mac_entry entry = { .member = member, .seen = settings.clock };

	if (!bridge)
		return;
	if (__sync_fetch_and_add(&bridge->learned, 1) < bridge->limit &&
	    !bpf_map_update_elem(&macs, key, &entry, UPDATE_NEW))
		return;
	__sync_fetch_and_add(&bridge->learned, -1);
	__sync_fetch_and_add(&bridge->not_learned, 1);
}

/* `known` is what the table has for `key`. A static address never moves. */
static __always_inline void learn(const struct mac_key *key, struct mac_entry *known, __u32 member)
{
	if (unlikely(!known)) {
		learn_new(key, member);
	} else if (unlikely(known->seen != settings.clock || known->member != member) &&
		   known->seen) {
		known->member = member;
		known->seen = settings.clock;
	}
}

/*
 * Finds the peer that has the address `source`. It is nearly always the one at which the frame's
 * source MAC address was learned, so that is tried first.
 */
static __always_inline __u32 find_peer(__u32 bridge, const union ip6_addr *source,
				       const struct mac_entry *known)
{
	__u32 index = known ? known->member : 0;
	const struct member_entry *member = array_at(&members, index);
	struct scoped_addr key = { .scope = bridge };
	const __u32 *found;

	if (likely(member && member->bridge == bridge && member->peer.half[0] == source->half[0] &&
		   member->peer.half[1] == source->half[1]))
		return index;
	__builtin_memcpy(key.bytes, source, sizeof(*source));
	found = bpf_map_lookup_elem(&peers, &key);
	return found ? *found : 0;
}

/* `source` is the peer's address, or NULL for a frame from the attachment circuit pkt->member. */
static __always_inline enum reason learn_source(ctx_t *ctx, const struct packet *pkt, __u32 bridge,
						const union ip6_addr *source)
{
	const struct eth *eth = frame_at(ctx, 0, sizeof(*eth));
	struct mac_entry *known;
	struct mac_key key;
	__u32 member;

	if (!eth)
		return REASON_TRUNCATED;
	if (unlikely(eth->source[0] & 1))
		return REASON_BAD_ETHERNET;
	key = mac_key(bridge, eth->source);
	known = bpf_map_lookup_elem(&macs, &key);
	member = source ? find_peer(bridge, source, known) : pkt->member;
	if (likely(member))
		learn(&key, known, member);
	return REASON_NONE;
}

static __always_inline enum reason leave_by(ctx_t *ctx, struct packet *pkt,
					    const struct member_entry *member, ref_t next)
{
	struct vlan_tag tag = { bpf_htons(ETHERTYPE_CTAG), bpf_htons(member->vlan) };

	pkt->next = next;
	return member->vlan ? frame_tag(ctx, pkt, tag) : REASON_NONE;
}

/* §4.11, S04 to S09 */
static __always_inline enum reason forward_by_mac(ctx_t *ctx, struct packet *pkt, __u32 bridge)
{
	const struct eth *eth = frame_at(ctx, 0, sizeof(*eth));
	const struct member_entry *member;
	const struct mac_entry *known;
	struct mac_key key;

	if (!eth)
		return REASON_TRUNCATED;
	key = mac_key(bridge, eth->destination);
	known = bpf_map_lookup_elem(&macs, &key);
	member = known ? array_at(&members, known->member) : NULL;
	if (unlikely(!member || member->bridge != bridge)) {
		pkt->next = make_ref(REF_FLOOD, bridge);
		return REASON_NONE;
	}
	if (unlikely(known->member == pkt->member))
		return REASON_SAME_CIRCUIT;
	if (unlikely(!pkt->member && is_peer(member)))
		return REASON_SPLIT_HORIZON;
	pkt->fe2 = 0;
	return leave_by(ctx, pkt, member, READ_ONCE(member->next));
}

/* §4.10, S03. An entry with no inner VLAN takes any. */
static __always_inline enum reason forward_by_vlan(ctx_t *ctx, struct packet *pkt, ref_t bridge)
{
	__u16 outer = vlan_id(outer_tag(ctx)), inner = vlan_id(second_tag(ctx));

	pkt->next =
		(inner ? find_circuit(bridge, outer, inner) : 0) ?: find_circuit(bridge, outer, 0);
	return pkt->next ? REASON_NONE : REASON_NO_VLAN;
}

/* For REF_MEMBER and REF_COPY. */
static __always_inline enum reason bridge(ctx_t *ctx, struct packet *pkt)
{
	const struct member_entry *member = array_at(&members, ref_index(pkt->next));

	if (!member)
		return REASON_INTERNAL;
	if (ref_kind(pkt->next) == REF_COPY)
		return leave_by(ctx, pkt, member, READ_ONCE(member->flood));

	matched(pkt, member->counter);
	pkt->member = ref_index(pkt->next);
	pkt->fe2 = member->fe2;
	if (member->vlan)
		TRY(frame_untag(ctx, pkt));
	TRY(learn_source(ctx, pkt, member->bridge, NULL));
	return forward_by_mac(ctx, pkt, member->bridge);
}
SUBPROGRAM(bridge)

/*
 * Split horizon: no copy goes back to the frame's own attachment circuit or Ethernet segment, or
 * from one peer to another.
 */
static __always_inline bool is_owed_a_copy(const struct packet *pkt, __u32 index,
					   const struct member_entry *member)
{
	if (is_peer(member))
		return pkt->member && member->flood;
	return index != pkt->member && (!pkt->fe2 || member->fe2 != pkt->fe2);
}

/* Sends a copy to the member at pkt->cursor, and advances that. pkt->detail counts the copies. */
static __always_inline enum reason flood_member(ctx_t *ctx, struct packet *pkt)
{
	const struct member_entry *member = array_at(&members, pkt->cursor);
	__u32 index = pkt->cursor;

	if (!member)
		return REASON_INTERNAL;
	pkt->cursor = READ_ONCE(member->sibling);
	if (!is_owed_a_copy(pkt, index, member))
		return REASON_NONE;
	pkt->detail++;
	return frame_copy(ctx, pkt, make_ref(REF_COPY, index));
}
SUBPROGRAM(flood_member)

/* §4.12, S04. Only copies go on, so the verdict on the frame itself stays a drop. */
static __always_inline enum reason flood(ctx_t *ctx, struct packet *pkt)
{
	const struct bridge_entry *entry = array_at(&bridges, ref_index(pkt->next));

	pkt->cursor = entry ? READ_ONCE(entry->first) : 0;
	pkt->detail = 0;
	for (int i = 0; i < MAX_BRIDGE_MEMBERS && pkt->cursor; i++)
		TRY(CALL(flood_member)(ctx, pkt));
	if (!pkt->detail)
		return REASON_NO_MEMBERS;
	count_match(pkt);
	return REASON_NONE;
}
SUBPROGRAM(flood)
