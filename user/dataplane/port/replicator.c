// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/replicator.h"

#include "base/log.h"
#include "dataplane/maps/loader.h"
#include "dataplane/port/hook.h"
#include "kernel/device.h"
#include "kernel/mirror.h"

#define NEAR_END "srbpf-out"
#define FAR_END "srbpf-in"

static struct {
	bool wanted;
	int far_end;
	char *failure;
} replicator;

void replicator_want(void)
{
	replicator.wanted = true;
}

static bool is_up(const char *name)
{
	const struct link *link = mirror_link_named(name);

	return link && link->up;
}

static char *make(void)
{
	int err = device_make_plain_pair(NEAR_END, FAR_END);
	char *failure;

	replicator.far_end = err ? 0 : (int)if_nametoindex(FAR_END);
	failure = err ? g_strdup(g_strerror(err)) :
			(hook_tc_attach(replicator.far_end, PROGRAM_TC) ?:
				 hook_tc_lapse(replicator.far_end, PROGRAM_TC));
	PUBLISH(programs->settings->replicator_in, replicator.far_end);
	PUBLISH(programs->settings->replicator_out, failure ? 0 : if_nametoindex(NEAR_END));
	return failure;
}

void replicator_settle(bool reattach)
{
	g_autofree char *before = NULL;

	if (!replicator.wanted ||
	    (!reattach && !replicator.failure && is_up(NEAR_END) && is_up(FAR_END) &&
	     mirror_link_named(FAR_END)->ifindex == replicator.far_end))
		return;
	before = replicator.failure;
	replicator.failure = make();
	if (replicator.failure && !before)
		log_warning("cannot set up the veth pair " NEAR_END ": %s", replicator.failure);
}

void replicator_mend(const char *lapse)
{
	if (replicator.failure)
		return;
	log_warning(FAR_END ": %s; mending that", lapse);
	replicator_settle(true);
}

char *replicator_obstacle(void)
{
	if (!replicator.failure)
		return NULL;
	return g_strdup_printf("cannot set up the veth pair " NEAR_END ": %s", replicator.failure);
}

int replicator_ifindex(void)
{
	return replicator.far_end;
}

void replicator_sweep(void)
{
	const struct link *near = mirror_link_named(NEAR_END), *far = mirror_link_named(FAR_END);

	if (!replicator.wanted && near && far && near->lower == far->ifindex)
		device_delete(near->ifindex);
}

void replicator_stop(void)
{
	g_free(replicator.failure);
	memset(&replicator, 0, sizeof(replicator));
}
