// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Programs that give a veth the ways of other drivers. */
#include <asm-generic/errno.h>

#include "../../bpf/base.h"

/* To srbpf's own code below, the start of a frame can move neither way, as under gve. */
static __always_inline long adjust_head(struct xdp_md *ctx, int delta)
{
	return bpf_xdp_adjust_head(ctx, delta);
}
#define bpf_xdp_adjust_head(ctx, delta) ((void)(ctx), (void)(delta), -EINVAL)

#include "../../bpf/hook/hook_xdp.h"

char LICENSE[] SEC("license") = "Dual BSD/GPL";

enum {
	TC_GO_ON = -1,
	TC_DROP = 2,
	LONGEST = 4096,
};

/* Its one entry is the test's word to a program. */
ARRAY(argument, __u32, 0);
ARRAY(
	copy, struct { __u8 bytes[LONGEST]; }, 0);

struct {
	__uint(type, BPF_MAP_TYPE_PROG_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, __u32);
} wrapped SEC(".maps");

static __always_inline int given(void)
{
	const __u32 *word = array_at(&argument, 0);

	return word ? (int)*word : 0;
}

/* Moves the frame so that only the given headroom is left, and runs the wrapped program. */
SEC("xdp.frags")
int eat_headroom(struct xdp_md *ctx)
{
	__u64 len = bounded(bpf_xdp_get_buff_len(ctx) - 1, LONGEST - 1) + 1;
	void *bytes = array_at(&copy, 0);
	int eaten = 0;

	if (!bytes || bpf_xdp_load_bytes(ctx, 0, bytes, len))
		return XDP_ABORTED;
	for (int step = 512; step; step >>= 1)
		if (!adjust_head(ctx, -step))
			eaten += step;
	if (adjust_head(ctx, given()) || bpf_xdp_store_bytes(ctx, 0, bytes, len) ||
	    bpf_xdp_adjust_tail(ctx, given() - eaten))
		return XDP_ABORTED;
	bpf_tail_call(ctx, &wrapped, 0);
	return XDP_ABORTED;
}

/* Takes the frame's tag off, and then the given number of bytes. */
SEC("xdp.frags")
int untag_and_pop(struct xdp_md *ctx)
{
	struct packet pkt = { .len = bpf_xdp_get_buff_len(ctx) };

	return frame_untag(ctx, &pkt) || frame_pop(ctx, &pkt, given(), 0) ? XDP_DROP : XDP_PASS;
}

/* Sends a test run's skb, with whatever the run has set in it, out of the given link. */
SEC("tc")
int send_skb(struct __sk_buff *skb)
{
	return bpf_clone_redirect(skb, given(), 0) ? TC_DROP : 0;
}

SEC("tc/summed")
int drop_summed(struct __sk_buff *skb)
{
	return bpf_csum_update(skb, 0) >= 0 ? TC_DROP : TC_GO_ON;
}

/* Drops a GSO packet that says it is a tunnel's, as ice does if it finds no tunnel in it. */
SEC("tc/tunnels")
int drop_tunnels(struct __sk_buff *skb)
{
	const __u64 flags = BPF_F_ADJ_ROOM_FIXED_GSO | BPF_F_ADJ_ROOM_ENCAP_L3_IPV6 | 1ULL << 56;

	if (skb->gso_size && bpf_skb_adjust_room(skb, 0, BPF_ADJ_ROOM_MAC, flags) == -EALREADY)
		return TC_DROP;
	return TC_GO_ON;
}
