// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/xdp.h"

#include <bpf/libbpf.h>
#include <linux/if_link.h>

#include "dataplane/maps/diagnose.h"
#include "dataplane/maps/old_map.h"
#include "dataplane/port/program.h"

struct attached {
	uint32_t id;
	enum hook_mode mode;
};

static struct attached query(int ifindex)
{
	LIBBPF_OPTS(bpf_xdp_query_opts, found);

	bpf_xdp_query(ifindex, 0, &found);
	if (found.drv_prog_id)
		return (struct attached){ found.drv_prog_id, HOOK_NATIVE };
	return (struct attached){ found.skb_prog_id, HOOK_GENERIC };
}

uint32_t xdp_program(int ifindex)
{
	return query(ifindex).id;
}

enum hook_mode xdp_mode(int ifindex)
{
	struct attached xdp = query(ifindex);

	return program_is_ours(xdp.id) ? xdp.mode : HOOK_TC;
}

enum hook_mode xdp_current_mode(int ifindex)
{
	struct attached xdp = query(ifindex);

	return xdp.id && xdp.id == program_id(PROGRAM_XDP) ? xdp.mode : HOOK_TC;
}

static char *describe_holder(uint32_t id)
{
	g_autofree char *holder = id && !program_is_ours(id) ? program_describe("XDP", id) : NULL;

	return holder ? g_strdup_printf("%s holds the hook", holder) : NULL;
}

char *xdp_holder(int ifindex)
{
	return describe_holder(xdp_program(ifindex));
}

/* The kernel refuses unless the hook still holds `old`, so a race replaces nobody. */
static char *replace_program(int ifindex, enum hook_mode mode, uint32_t old, int fd)
{
	g_auto(program_fd_t) old_fd = program_open(old);
	LIBBPF_OPTS(bpf_xdp_attach_opts, opts, .old_prog_fd = old ? old_fd : 0);
	uint32_t flags = mode == HOOK_NATIVE ? XDP_FLAGS_DRV_MODE : XDP_FLAGS_SKB_MODE;
	int err;

	diagnose_begin();
	err = bpf_xdp_attach(ifindex, fd, flags | (old ? 0 : XDP_FLAGS_UPDATE_IF_NOEXIST), &opts);
	return err ? diagnose_netlink(-err) : NULL;
}

char *xdp_attach(int ifindex, enum hook_mode mode)
{
	uint32_t old = xdp_program(ifindex);

	if (old == program_id(PROGRAM_XDP))
		return NULL;
	return describe_holder(old) ?:
				      replace_program(ifindex, mode, old, programs->fds[PROGRAM_XDP]);
}

char *xdp_detach(int ifindex)
{
	struct attached xdp = query(ifindex);

	return program_is_ours(xdp.id) ? replace_program(ifindex, xdp.mode, xdp.id, -1) : NULL;
}

/* Every version passes the frames of a link that is not one of its ports. */
static bool forget_port(int program_fd, int ifindex)
{
	static const struct field table[] = {
		{ .path = "settings.port_by_ifindex", .size = DIRECT_IFINDEXES * sizeof(uint16_t) },
		{},
	};
	g_autoptr(old_map_t) variables = old_map_open(program_fd, ".bss", NULL, table);
	uint16_t *ports = variables ? old_map_variable(variables) : NULL, port;

	if (!ports || ifindex >= DIRECT_IFINDEXES)
		return false;
	/* The members of a bond are listed under the bond's port too. */
	port = ports[ifindex];
	for (int link = 0; port != NO_PORT && link < DIRECT_IFINDEXES; link++)
		if (ports[link] == port)
			PUBLISH(ports[link], NO_PORT);
	return true;
}

bool xdp_disarm_earlier(int ifindex)
{
	uint32_t id = xdp_program(ifindex);
	g_auto(program_fd_t) fd = program_open(id);

	return id == program_id(PROGRAM_XDP) || !program_is_ours(id) || forget_port(fd, ifindex);
}
