// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/attach.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/log.h"
#include "dataplane/adjacency.h"
#include "dataplane/egress.h"
#include "dataplane/grace.h"
#include "dataplane/hook.h"
#include "dataplane/port.h"
#include "dataplane/replicator.h"
#include "kernel/offload.h"

static void set_text(char **field, char *text)
{
	g_free(*field);
	*field = text;
}

/* tc runs the pipeline for as long as XDP does not, so that no packet goes by unseen. */
static char *move_to(struct port *port, enum hook_mode hook)
{
	enum hook_mode present = hook_xdp_mode(port->ifindex);
	char *failure = NULL;

	if (present != hook) {
		port_set_flag(port, PORT_TC, true);
		failure = hook_xdp_detach(port->ifindex);
	}
	if (!failure && hook != HOOK_TC)
		failure = hook_xdp_attach(port->ifindex, hook);
	port->hook = failure ? hook_xdp_mode(port->ifindex) : hook;
	port_set_flag(port, PORT_TC, port->hook == HOOK_TC);
	return failure;
}

static enum tag_need tag_need_of(const struct port *port)
{
	return port->has_vlan_devices ? TAGS_DECISIVE : circuits_tag_need(port->ifindex);
}

/* Why XDP would not serve the port well, or NULL. `fatal`: not even if the operator insists. */
static char *xdp_obstacle(const struct port *port, const struct link *link, bool *fatal)
{
	const struct link *parent = egress_parent(link);
	char *hidden;

	*fatal = true;
	if (parent)
		return g_strdup_printf("it is a VLAN device; %s serves it if srbpf runs XDP there",
				       parent->name);
	if (g_str_equal(link->kind, "bond") && circuits_tag_need(link->ifindex))
		return g_strdup("on a bond, XDP would give an Ethernet service the frames of LACP "
				"and of members that stand by");
	hidden = tag_need_of(port) ? offload_hidden_tag_obstacle(link) : NULL;
	*fatal = hidden && tag_need_of(port) == TAGS_DECISIVE;
	return hidden ?: offload_xdp_receive_obstacle(link);
}

static void attach_best(struct port *port, const char *obstacle)
{
	g_autofree char *failure = move_to(port, obstacle ? HOOK_TC : HOOK_NATIVE);

	if (obstacle || failure)
		set_text(&port->why, g_strdup_printf("not XDP, because %s", obstacle ?: failure));
	else
		set_text(&port->why, g_strdup("the driver runs XDP"));
	if (port->interface->mode != HOOK_AUTO)
		port->warning = g_strdup_printf("it runs at tc, because %s", obstacle);
}

static char *attach_as_told(struct port *port, const char *obstacle)
{
	enum hook_mode mode = port->interface->mode;
	g_autofree char *failure = move_to(port, mode);

	set_text(&port->why, g_strdup(failure ? "the configured mode failed" : "configured"));
	if (failure)
		return g_strdup_printf("cannot attach in mode %s: %s; try \"mode auto\"",
				       hook_mode_names[mode], failure);
	if (obstacle && mode != HOOK_TC)
		port->warning = g_strdup(obstacle);
	return NULL;
}

/* Returns why the port does not have what it should, or NULL. */
static const char *attach(struct port *port, const struct link *link)
{
	bool fatal;
	g_autofree char *obstacle = xdp_obstacle(port, link, &fatal);
	enum hook_mode mode = port->interface->mode;
	g_autofree char *failure = NULL;
	char *refusal = NULL;

	port->obstructed = obstacle;
	port->tag_need = tag_need_of(port);
	set_text(&port->warning, NULL);
	port_set_flag(port, PORT_TC, hook_xdp_mode(port->ifindex) == HOOK_TC);
	failure = hook_tc_attach(port->ifindex, true);
	set_text(&port->obstacle,
		 failure ? g_strdup_printf("cannot attach at tc: %s", failure) : NULL);
	if (failure)
		return port->obstacle;

	if (mode == HOOK_AUTO || (fatal && mode != HOOK_TC))
		attach_best(port, obstacle);
	else
		refusal = attach_as_told(port, obstacle);
	if (refusal)
		set_text(&port->warning, refusal);
	adjacencies_set_port(port->ifindex, port->slot, port->hook == HOOK_NATIVE);
	return refusal;
}

static bool settle_port(struct port *port, GError **error)
{
	const struct link *link = mirror_link(port->ifindex);
	enum hook_mode before = port->hook;
	bool due = port->unsettled || port->tag_need != tag_need_of(port);
	const char *failure = link && due ? attach(port, link) : NULL;
	bool commanded = port->commanded;

	port->unsettled = port->commanded = false;
	if (failure && commanded && error && !*error)
		return refuse(error, "%s: %s", link->name, failure);
	if (failure)
		log_warning("%s: %s", link->name, failure);
	else if (link && port->hook != before)
		log_info("%s: attached in mode %s: %s", link->name, hook_mode_names[port->hook],
			 port->why);
	return true;
}

static bool detach(const struct link *link, unsigned int *detached, GError **error)
{
	g_autofree char *failure = NULL;

	if (!link || port_on(link->ifindex) || link->ifindex == replicator_ifindex())
		return true;
	*detached += hook_detach(link->ifindex, &failure);
	return !failure || refuse(error, "cannot detach from %s: %s", link->name, failure);
}

bool attach_settle(GError **error)
{
	g_autoptr(GArray) left = ports_take_left();
	unsigned int detached = 0;
	bool ok = true;

	hash_for_each(struct port, port, ports_all())
		ok &= settle_port(port, error);
	array_for_each(int, ifindex, left)
		ok &= detach(mirror_link(*ifindex), &detached, ok ? error : NULL);
	return ok;
}

bool attach_swap(GError **error)
{
	bool ok;

	hash_for_each(struct port, port, ports_all())
		port->unsettled = true;
	replicator_settle(true);
	ok = attach_settle(error);
	grace_wait();
	return ok;
}

void attach_finish_swap(void)
{
	if (replicator_ifindex())
		hook_tc_detach_previous(replicator_ifindex());
	hash_for_each(struct port, port, ports_all())
		if (port->ifindex && !port->obstacle)
			hook_tc_detach_previous(port->ifindex);
}

void attach_tend(void)
{
	hash_for_each(struct port, port, ports_all()) {
		const struct link *link = mirror_link(port->ifindex);
		g_autofree char *obstacle = NULL;
		bool fatal;

		if (!link || port->interface->mode == HOOK_TC)
			continue;
		obstacle = xdp_obstacle(port, link, &fatal);
		port->unsettled |= port->obstructed != (obstacle != NULL);
	}
}

bool attach_sweep(unsigned int *detached, GError **error)
{
	bool ok = true;

	hash_for_each(struct link, link, mirror_links())
		ok &= detach(link, detached, ok ? error : NULL);
	replicator_sweep();
	return ok;
}
