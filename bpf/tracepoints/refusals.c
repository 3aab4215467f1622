// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Counts the frames that the kernel drops after the XDP program has redirected them. This is an
 * object of its own, so that a kernel which forbids tracing still loads the data plane.
 */
#include "vmlinux.h"

#include <stdbool.h>

#include <bpf/bpf_helpers.h>

#include "refusal.h"

char LICENSE[] SEC("license") = "Dual BSD/GPL";

/* As much of the kernel's types as is read here. libbpf finds the fields by name. */
#pragma clang attribute push(__attribute__((preserve_access_index)), apply_to = record)
struct net {
	__u64 net_cookie;
};

struct bpf_prog_aux {
	__u32 id;
};

struct bpf_prog {
	struct bpf_prog_aux *aux;
};

struct bpf_xdp_entity {
	struct bpf_prog *prog;
};

typedef struct {
	struct net *net;
} possible_net_t;

struct net_device {
	int ifindex;
	possible_net_t nd_net;
	struct bpf_xdp_entity xdp_state[3];
};
#pragma clang attribute pop

enum {
	XDP_MODE_DRV = 1
};

/* A tracepoint's arguments, each of which takes 64 bits. */
struct redirect_err_arguments {
	const struct net_device *from;
	const struct bpf_prog *program;
	__u64 target, error, map_type, map_id, to;
};

struct devmap_xmit_arguments {
	const struct net_device *from, *to;
	__u64 sent, drops, error;
};

/* The tracepoints fire for every namespace and every program. The daemon says which are its own. */
__u64 namespace_cookie;
__u32 program_id;

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, MAX_REFUSALS);
	__type(key, struct refusal);
	__type(value, __u64);
} refusals SEC(".maps");

static __always_inline void count(const struct net_device *from, __u32 to, int error, __u64 frames)
{
	struct refusal key = { from->ifindex, to, -error, bpf_get_smp_processor_id() };
	__u64 *counted;

	if (from->nd_net.net->net_cookie != namespace_cookie)
		return;
	counted = bpf_map_lookup_elem(&refusals, &key);
	if (counted)
		*counted += frames;
	else
		bpf_map_update_elem(&refusals, &key, &frames, 0);
}

/* The kernel would not queue a frame for the egress. */
SEC("tp_btf/xdp_redirect_err")
int srbpf_refused(const struct redirect_err_arguments *event)
{
	if (event->program->aux->id == program_id)
		count(event->from, event->to, (int)event->error, 1);
	return 0;
}

/* The egress driver has been given up to 16 queued frames. This runs even if it took them all. */
SEC("tp_btf/xdp_devmap_xmit")
int srbpf_flushed(const struct devmap_xmit_arguments *event)
{
	const struct bpf_prog *program;

	if (!(int)event->drops)
		return 0;
	/* A bond's member runs the bond's program, and has none attached to itself. */
	program = event->from->xdp_state[XDP_MODE_DRV].prog;
	if (!program || program->aux->id == program_id)
		count(event->from, event->to->ifindex, (int)event->error, (__u32)event->drops);
	return 0;
}
