/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Tagged frames, and ports whose frames are payload: which service a frame belongs to. */
#pragma once

#include "boundary/boundary.h"
#include "l2/vlan.h"
#include "store.h"

static __always_inline ref_t find_circuit(ref_t scope, __u16 outer, __u16 inner)
{
	struct circuit_key key = { .scope = scope, .outer = outer, .inner = inner };
	const ref_t *found = bpf_map_lookup_elem(&circuits, &key);

	return found ? *found : 0;
}

/* IEEE 802.1Q §8.6.3: no bridge relays 01-80-C2-00-00-0x. A cross-connect does, like a cable. */
static __always_inline bool is_for_the_link(ctx_t *ctx)
{
	const __u8 *to = frame_at(ctx, 0, sizeof(struct eth));

	return to && WORD32(to) == bpf_htonl(0x0180c200) && to[4] == 0 && to[5] < 0x10;
}

/* RFC 4448 §4.4.5: not even a pseudowire carries PAUSE, which would stop the far end's link. */
static __always_inline bool is_flow_control(ctx_t *ctx)
{
	const struct eth *eth = frame_at(ctx, 0, sizeof(*eth));

	return eth && IS_TYPE(eth->type, MAC_CONTROL) && !frame_hidden_tag(ctx).tpid;
}

static __always_inline enum reason take_whole(ctx_t *ctx, struct packet *pkt, ref_t circuit)
{
	if (ref_kind(circuit) == REF_MEMBER ? is_for_the_link(ctx) : is_flow_control(ctx))
		return NOT_OURS;
	pkt->own_type = pkt->type = bpf_htons(ETHERTYPE_FRAME);
	pkt->table = TABLE_MAIN;
	pkt->next = circuit;
	return REASON_NONE;
}

static __always_inline enum reason take_tag_off(ctx_t *ctx, struct packet *pkt, struct vlan_tag tag)
{
	TRY(frame_untag(ctx, pkt));
	pkt->tag = tag;
	return REASON_NONE;
}

/*
 * Continues as if the frame had come in on the VLAN device, which is a port too. If it is left to
 * the kernel, that device's own tc program sees it.
 */
static __always_inline enum reason enter_vlan(ctx_t *ctx, struct packet *pkt, __u32 slot,
					      const struct port_entry *vlan, struct vlan_tag tag)
{
	if (!hook_serves_vlans() || second_tag(ctx).tpid)
		return NOT_OURS;
	TRY(take_tag_off(ctx, pkt, tag));
	pkt->port = slot;
	pkt->flags |= PACKET_ELSEWHERE;
	return vlan->circuit ? take_whole(ctx, pkt, vlan->circuit) : REASON_NONE;
}

/* The kernel takes a frame with only a priority tag as untagged, and so must srbpf. */
static __always_inline enum reason enter_priority_tag(ctx_t *ctx, struct packet *pkt, __u16 flags,
						      struct vlan_tag tag)
{
	if (!second_tag(ctx).tpid)
		return take_tag_off(ctx, pkt, tag);
	return flags & (PORT_EDGE | PORT_ISOLATED) ? REASON_BOUNDARY_TAGS : NOT_OURS;
}

/* Either sets pkt->next, or leaves an untagged frame of pkt->port to be looked at as usual. */
static __always_inline enum reason classify_circuit(ctx_t *ctx, struct packet *pkt)
{
	const struct port_entry *port = entry_at(ports, pkt->port), *vlan;
	struct vlan_tag tag = outer_tag(ctx);
	ref_t found = tag.tpid ? find_circuit(make_ref(REF_PORT, pkt->port), vlan_id(tag), 0) : 0;

	if (found && ref_kind(found) != REF_PORT)
		return take_whole(ctx, pkt, found);
	vlan = found ? entry_at(ports, ref_index(found)) : NULL;
	if (vlan && vlan->tpid == tag.tpid)
		return enter_vlan(ctx, pkt, ref_index(found), vlan, tag);
	if (port->circuit)
		return take_whole(ctx, pkt, port->circuit);
	if (tag.tpid && !vlan_id(tag))
		return enter_priority_tag(ctx, pkt, port->link.flags, tag);
	return port->link.flags & PORT_EDGE ? CALL(guard_frame)(ctx, pkt) : NOT_OURS;
}
SUBPROGRAM(classify_circuit)

static __always_inline enum reason put_tag_back(ctx_t *ctx, struct packet *pkt)
{
	return frame_tag(ctx, pkt, pkt->tag);
}
SUBPROGRAM(put_tag_back)
