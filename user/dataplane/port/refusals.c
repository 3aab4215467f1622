// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/refusals.h"

#include <bpf/bpf.h>
#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/collections.h"
#include "base/log.h"
#include "dataplane/maps/counters.h"
#include "dataplane/maps/diagnose.h"
#include "dataplane/port/port.h"
#include "dataplane/port/program.h"
#include "refusal.h"
#include "refusals.skel.h"

enum {
	LOG_INTERVAL = 60 * G_USEC_PER_SEC
};

static struct {
	struct refusals_bpf *skeleton;
	bool attached;
	char *obstacle;
	int64_t quiet_until;
} watch;

static bool is_wanted(void)
{
	hash_for_each(struct port, port, ports_all())
		if (port_runs_xdp(port))
			return true;
	return false;
}

static int read_namespace_cookie(__u64 *cookie)
{
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0), err;
	socklen_t len = sizeof(*cookie);

	if (fd < 0)
		return -errno;
	err = getsockopt(fd, SOL_SOCKET, SO_NETNS_COOKIE, cookie, &len) ? -errno : 0;
	close(fd);
	return err;
}

static int attach(void)
{
	diagnose_begin();
	watch.skeleton = watch.skeleton ?: refusals_bpf__open_and_load();
	if (!watch.skeleton)
		return -errno;
	return read_namespace_cookie(&watch.skeleton->bss->namespace_cookie) ?:
		       refusals_bpf__attach(watch.skeleton);
}

static void give_up(int err)
{
	refusals_stop();
	watch.obstacle = g_strdup_printf("frames that a driver refuses from XDP are not counted, "
					 "as the kernel's XDP tracepoints cannot be used: %s",
					 g_strerror(err));
	log_warning("%s", watch.obstacle);
}

/* A frame from a bond is known by the member that it came in on. */
static const struct port *port_of(int ifindex)
{
	const struct link *link = mirror_link(ifindex);

	return port_on(ifindex) ?: link && link->master ? port_on(link->master) : NULL;
}

/* The counter names neither the egress nor the cause, so the log does. */
static void explain(const struct port *port, const struct refusal *refusal)
{
	const struct link *to = mirror_link((int)refusal->to);
	int64_t now = g_get_monotonic_time();

	if (now < watch.quiet_until)
		return;
	watch.quiet_until = now + LOG_INTERVAL;
	log_warning("%s refused frames that XDP sent it from %s on CPU %u: %s",
		    to ? to->name : "a link that is gone", port->interface->name, refusal->cpu,
		    refusal->error ? g_strerror((int)refusal->error) : "its queue is full");
}

static void collect(void)
{
	int map = bpf_map__fd(watch.skeleton->maps.refusals);
	struct refusal refusal;

	/* Each key is taken out as it is read, so the next is always the first. */
	for (int i = 0; i < MAX_REFUSALS && !bpf_map_get_next_key(map, NULL, &refusal); i++) {
		const struct port *port = port_of((int)refusal.from);
		struct port_counters more = {};

		if (bpf_map_lookup_and_delete_elem(map, &refusal,
						   &more.drops[REASON_REDIRECT_FAILED]))
			return;
		if (!port)
			continue;
		port_counters_add(port->slot, &more);
		explain(port, &refusal);
	}
}

void refusals_tend(void)
{
	bool wanted = !watch.obstacle && is_wanted();
	int err = 0;

	if (watch.attached)
		collect();
	if (wanted && !watch.attached)
		err = attach();
	else if (watch.attached && !wanted)
		refusals_bpf__detach(watch.skeleton);
	watch.attached = wanted && !err;
	if (err)
		give_up(-err);
	/* The XDP program is a new one each time that the maps grow. */
	if (watch.skeleton)
		watch.skeleton->bss->program_id = program_id(PROGRAM_XDP);
}

const char *refusals_obstacle(void)
{
	return watch.obstacle;
}

void refusals_stop(void)
{
	if (watch.attached)
		collect();
	refusals_bpf__destroy(watch.skeleton);
	g_free(watch.obstacle);
	memset(&watch, 0, sizeof(watch));
}
