// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/tcx.h"

#include <bpf/bpf.h>
#include <errno.h>

/* From <linux/bpf.h> of Linux 6.6. The target of these attach types is an ifindex. */
enum {
	ATTACH_TCX_INGRESS = 46,
	ATTACH_TCX_EGRESS = 47,
	ATTACH_BEFORE = 1 << 3, /* with no program named, before all */
	LOOPBACK_IFINDEX = 1,
};

static enum bpf_attach_type type_of(enum program side)
{
	return (enum bpf_attach_type)(side == PROGRAM_TC ? ATTACH_TCX_INGRESS : ATTACH_TCX_EGRESS);
}

static int query(int ifindex, enum program side, struct tcx_programs *found)
{
	int err;

	found->count = TCX_MAX_PROGRAMS;
	err = -bpf_prog_query(ifindex, type_of(side), 0, NULL, found->ids, &found->count);
	if (err)
		found->count = 0;
	return err;
}

bool tcx_is_available(void)
{
	static bool asked, available;
	struct tcx_programs unused;

	if (!asked)
		available = query(LOOPBACK_IFINDEX, PROGRAM_TC, &unused) == 0;
	asked = true;
	return available;
}

struct tcx_programs tcx_list(int ifindex, enum program side)
{
	struct tcx_programs found = {};

	if (tcx_is_available())
		query(ifindex, side, &found);
	return found;
}

int tcx_prepend(int ifindex, enum program side)
{
	return -bpf_prog_attach(programs->fds[side], ifindex, type_of(side), ATTACH_BEFORE);
}

int tcx_replace(int ifindex, enum program side, uint32_t old)
{
	g_auto(program_fd_t) old_fd = program_open(old);
	LIBBPF_OPTS(bpf_prog_attach_opts, opts, .flags = BPF_F_REPLACE, .replace_prog_fd = old_fd);

	return -bpf_prog_attach_opts(programs->fds[side], ifindex, type_of(side), &opts);
}

int tcx_remove(int ifindex, enum program side, uint32_t id)
{
	g_auto(program_fd_t) fd = program_open(id);

	return fd < 0 ? -fd : -bpf_prog_detach2(fd, ifindex, type_of(side));
}
