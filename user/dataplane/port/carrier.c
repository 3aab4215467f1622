// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/carrier.h"

#include "base/collections.h"
#include "dataplane/fib/nh_group.h"
#include "dataplane/port/port.h"

enum {
	INTERVAL_US = 3000,
	LINKS_PER_TURN = 16,
};

static struct event *timer;

static void poll_ports(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		       void *arg G_GNUC_UNUSED)
{
	static unsigned int turn;
	g_autoptr(GArray) links = g_array_new(false, false, sizeof(int));

	hash_for_each(struct port, port, ports_all())
		if (port->ifindex && port->interface->role == ROLE_CORE)
			g_array_append_val(links, port->ifindex);
	for (unsigned int i = 0; i < MIN(links->len, LINKS_PER_TURN); i++)
		mirror_check_carrier(g_array_index(links, int, turn++ % links->len));
}

void carrier_start(struct event_base *loop)
{
	timer = event_new(loop, -1, EV_PERSIST, poll_ports, NULL);
}

void carrier_stop(void)
{
	g_clear_pointer(&timer, event_free);
}

void carrier_settle(void)
{
	if (!nh_groups_have_backups())
		event_del(timer);
	else if (!event_pending(timer, EV_TIMEOUT, NULL))
		event_add(timer, &(struct timeval){ .tv_usec = INTERVAL_US });
}
