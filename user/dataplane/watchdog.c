// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/watchdog.h"

#include <errno.h>

#include "base/collections.h"
#include "base/log.h"
#include "dataplane/maps/counters.h"
#include "dataplane/port/attach.h"
#include "dataplane/port/choice.h"
#include "dataplane/port/hook.h"
#include "dataplane/port/replicator.h"
#include "dataplane/port/tcx.h"
#include "dataplane/sync.h"
#include "kernel/filters.h"

enum {
	INTERVAL_US = 200000,
	/* One is no proof: a frame can be counted in XDP before a look, and reach tc after it. */
	STRIKES = 2,
};

static struct event *timer;
/* The kernel announces changes of filters, but not those of tcx. */
static bool polls_tc;

/* A link loses its programs as it is deleted, which the mirror may not have heard yet. */
static bool is_deleted(const struct port *port)
{
	char name[IF_NAMESIZE];

	return !if_indextoname(port->ifindex, name) && errno == ENXIO;
}

static void check_tc(struct port *port, const struct link *link)
{
	g_autofree char *lapse = NULL;

	if (!port_tc_fault(port)) {
		lapse = hook_tc_lapse(port->ifindex, PROGRAM_TC) ?:
				hook_tc_lapse(port->ifindex, PROGRAM_EGRESS);
		if (!lapse || is_deleted(port))
			return;
	}
	port->unsettled |= attach_tc(port);
	if (lapse && !port_tc_fault(port))
		attach_note_repair(port, link, lapse);
}

static uint64_t served_by(const struct port *port)
{
	struct port_traffic counters = port_counters_read(port->slot);

	return counters.rx.packets - counters.passed.packets;
}

/*
 * Whether a frame has come to tc since the last look. If none has, and yet some were served, a
 * revived XDP is at work: a core port may never pass a frame to show that.
 */
static bool take_reached_tc(struct port *port)
{
	bool has_served, reached;

	if (!port->choice.revivals)
		return port_take_reached_tc(port);
	has_served = port->served && served_by(port) != port->served;
	reached = port_take_reached_tc(port);
	port->served = served_by(port);
	/* A frame for a device above the port leaves no mark. */
	if (has_served && !reached && !port_has_flags(port, PORT_STACKED))
		port->strikes = port->choice.revivals = 0;
	return reached;
}

/* Each frame that comes to tc has been passed by XDP, and counted there, if XDP runs. */
static void check_xdp(struct port *port, const struct link *link)
{
	uint64_t passed;

	/* With a refusal, the program is one that the driver will not let go of. */
	if (port->hook != HOOK_NATIVE || port->choice.refusal || !take_reached_tc(port))
		return;
	passed = port_counters_read(port->slot).passed.packets;
	if (passed != port->passed) {
		port->passed = passed;
		port->strikes = port->choice.revivals = 0;
	} else if (++port->strikes == STRIKES) {
		attach_note_repair(port, link, "the driver does not run its XDP program");
		choice_revive(port, link);
		port->hook = HOOK_TC;
		port->served = 0;
		port->unsettled = true;
	}
}

static void check_replicator(void)
{
	int ifindex = replicator_ifindex();
	g_autofree char *lapse = mirror_link(ifindex) ? hook_tc_lapse(ifindex, PROGRAM_TC) : NULL;

	if (lapse)
		replicator_mend(lapse);
}

/* For the port on a link, or with 0 for all. */
static void check(int ifindex, bool tc, bool xdp)
{
	bool unsettled = false;

	hash_for_each(struct port, port, ports_all()) {
		const struct link *link = mirror_link(port->ifindex);

		if (!link || (ifindex && ifindex != port->ifindex))
			continue;
		if (tc || port_tc_fault(port))
			check_tc(port, link);
		if (xdp)
			check_xdp(port, link);
		if (!port->unsettled || sync_fault())
			attach_note_fault(port, link);
		unsettled |= port->unsettled;
	}
	if (tc && (!ifindex || ifindex == replicator_ifindex()))
		check_replicator();
	/* A load that has failed is too costly to try at this pace. */
	if (unsettled && !sync_fault())
		sync_quietly();
}

static void on_timer(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		     void *arg G_GNUC_UNUSED)
{
	check(0, polls_tc, true);
}

static void on_filters(int ifindex)
{
	check(ifindex, true, false);
}

void watchdog_start(struct event_base *loop)
{
	polls_tc = tcx_is_available() || filters_watch(loop, on_filters) != 0;
	timer = event_new(loop, -1, EV_PERSIST, on_timer, NULL);
	event_add(timer, &(struct timeval){ .tv_usec = INTERVAL_US });
}

void watchdog_stop(void)
{
	filters_unwatch();
	g_clear_pointer(&timer, event_free);
}
