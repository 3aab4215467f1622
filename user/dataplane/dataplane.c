// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/dataplane.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/log.h"
#include "dataplane/features.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/egress.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/limits.h"
#include "dataplane/fib/resolver.h"
#include "dataplane/fib/table.h"
#include "dataplane/follow.h"
#include "dataplane/handover.h"
#include "dataplane/install.h"
#include "dataplane/maps/diagnose.h"
#include "dataplane/maps/loader.h"
#include "dataplane/maps/rows.h"
#include "dataplane/maps/write_queue.h"
#include "dataplane/port/attach.h"
#include "dataplane/port/carrier.h"
#include "dataplane/port/circuit.h"
#include "dataplane/port/refusals.h"
#include "dataplane/port/replicator.h"
#include "dataplane/port/stacked.h"
#include "dataplane/sync.h"
#include "dataplane/watchdog.h"

static struct event *ticker;

/* Updates what depends on the hooks that the ports have ended up with. */
static void follow_hooks(void)
{
	refusals_tend();
	if (egresses_need_segments()) {
		replicator_want();
		replicator_settle(false);
	}
}

static void tick(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		 void *arg G_GNUC_UNUSED)
{
	adjacencies_tend();
	attach_tend();
	features_poll();
	sync_quietly();
	follow_hooks();
	features_tick();
	sync_follow_busy_cpus();
}

/* An earlier daemon may have had interfaces that this one does not. */
static void detach_strays(void)
{
	g_autoptr(GError) error = NULL;
	unsigned int detached = 0;

	if (!attach_sweep(&detached, &error))
		log_warning("%s", error->message);
	else if (detached)
		log_info("detached from %u interfaces that are no longer configured", detached);
}

bool dataplane_start(struct event_base *loop, const struct model *model, GError **error)
{
	pools_init();
	programs_limit_pools();
	rows_start(handover_sent_by_row);
	fib_start(resolvers_route_changed);
	features_start();
	install_model(model);
	follow_start();
	features_poll();
	carrier_start(loop);
	ticker = event_new(loop, -1, EV_PERSIST, tick, NULL);
	if (!sync_maps(error)) {
		dataplane_stop();
		return false;
	}
	follow_hooks();
	detach_strays();
	watchdog_start(loop);
	event_add(ticker, &(struct timeval){ .tv_sec = 1 });
	return true;
}

void dataplane_stop(void)
{
	if (!ticker)
		return;
	g_clear_pointer(&ticker, event_free);
	refusals_stop();
	/* This comes first, so that nothing below changes the maps, which go on forwarding. */
	pools_unmap();
	sync_stop();

	watchdog_stop();
	carrier_stop();
	follow_stop();
	uninstall_model();
	features_stop();
	circuits_stop();
	stacked_stop();
	replicator_stop();
	resolvers_settle();
	fib_stop();
	adjacencies_stop();
	rows_stop();
	write_queue_free();
	pools_free();
}

bool dataplane_detach_all(unsigned int *detached, GError **error)
{
	g_autoptr(GArray) earlier = NULL;

	*detached = 0;
	earlier = handover_find_programs();
	handover_take_promiscuous(earlier, circuits_end_promiscuity);
	return attach_sweep(detached, error);
}

bool dataplane_make_room(GArray *changes, GError **error)
{
	if (!ticker || limits_check(changes, error))
		return true;
	limits_trim(changes);
	return false;
}

bool dataplane_check(const GArray *changes, GError **error)
{
	return !ticker || (limits_check(changes, error) && install_check(changes, error));
}

bool dataplane_check_fed(const GArray *changes, GError **error)
{
	return !ticker || install_check(changes, error);
}

bool dataplane_commit(const GArray *changes, GError **error)
{
	if (!ticker)
		return true;
	install_changes(changes);
	features_poll();
	if (!sync_maps(error))
		return false;
	follow_hooks();
	return true;
}
