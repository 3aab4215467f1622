// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/attach.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/log.h"
#include "base/text.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/maps/counters.h"
#include "dataplane/maps/grace.h"
#include "dataplane/port/choice.h"
#include "dataplane/port/hook.h"
#include "dataplane/port/replicator.h"
#include "dataplane/port/stacked.h"
#include "dataplane/port/xdp.h"
#include "kernel/tuning.h"

#define CANNOT_ATTACH "cannot attach at tc: "

/* While this is set, the earlier programs stay attached behind the current ones. */
static bool swapping;
/* Former ports whose drivers would not let go of the program: ifindex to tuning_digest(). */
static GHashTable *abandoned;

static char *attach_side(int ifindex, enum program side)
{
	g_autofree char *failure = hook_tc_attach(ifindex, side);

	return failure ? g_strconcat(CANNOT_ATTACH, failure, NULL) : hook_tc_lapse(ifindex, side);
}

static bool is_off_tc(const struct port *port)
{
	for (enum side side = 0; side < SIDES; side++)
		if (port->tc_faults[side] && g_str_has_prefix(port->tc_faults[side], CANNOT_ATTACH))
			return true;
	return false;
}

/*
 * An earlier program that stayed behind would handle, by its stale maps, whatever the current one
 * passes.
 */
static void detach_previous(const struct port *port)
{
	if (!swapping && port->ifindex && !is_off_tc(port))
		hook_tc_detach_previous(port->ifindex);
}

bool attach_tc(struct port *port)
{
	bool changed =
		text_replace(&port->tc_faults[INGRESS], attach_side(port->ifindex, PROGRAM_TC));

	changed |=
		text_replace(&port->tc_faults[EGRESS], attach_side(port->ifindex, PROGRAM_EGRESS));
	return changed;
}

void attach_note_repair(struct port *port, const struct link *link, const char *lapse)
{
	log_warning("%s: %s; mending that", link->name, lapse);
	port->repairs++;
}

void attach_note_fault(struct port *port, const struct link *link)
{
	const char *own = port_tc_fault(port) ?: port->choice.fault;

	if (!text_replace(&port->fault, own ? g_strdup(own) : stacked_fault(port, link)))
		return;
	if (port->fault)
		log_error("%s is faulty: %s", link->name, port->fault);
	else
		log_info("%s is no longer faulty", link->name);
}

/* Returns why the port cannot have what was asked for, or NULL. */
static const char *attach(struct port *port, const struct link *link)
{
	const char *refusal;

	if (port_runs_xdp(port) && !swapping && xdp_current_mode(port->ifindex) != port->hook)
		attach_note_repair(port, link, "its XDP program was taken off");
	if (port->hook == HOOK_AUTO)
		port_set_flag(port, PORT_TC, xdp_mode(port->ifindex) == HOOK_TC);
	attach_tc(port);
	refusal = choice_make(port, link);
	detach_previous(port);
	attach_note_fault(port, link);
	adjacencies_set_port(port->ifindex, port->slot, port->hook == HOOK_NATIVE);
	port->passed = port_counters_read(port->slot).passed.packets;
	port->strikes = 0;
	return is_off_tc(port) ? port_tc_fault(port) : refusal;
}

static bool settle_port(struct port *port, GError **error)
{
	const struct link *link = mirror_link(port->ifindex);
	bool due = port->unsettled || choice_tags_changed(port), commanded = port->commanded;
	g_autofree char *warned = NULL;
	enum hook_mode before = port->hook;
	const char *failure;

	port->unsettled = port->commanded = false;
	if (!link || !due)
		return true;
	warned = g_strdup(port->choice.warning);
	failure = attach(port, link);
	if (failure && commanded && error && !*error)
		return refuse(error, "%s: %s", link->name, failure);
	if (failure && !port->fault && g_strcmp0(failure, warned) != 0)
		log_warning("%s: %s", link->name, failure);
	else if (port->hook != before)
		log_info("%s: attached in mode %s: %s", link->name, hook_mode_names[port->hook],
			 port->choice.why);
	return true;
}

static bool is_unwanted(const struct link *link)
{
	return link && !port_on(link->ifindex) && link->ifindex != replicator_ifindex();
}

/*
 * A program that cannot be detached passes every frame, since the link is no longer a port. It is
 * tried again when the link's settings change.
 */
static bool detach(const struct link *link, unsigned int *detached, GError **error)
{
	g_autofree char *failure = NULL;

	if (!is_unwanted(link))
		return true;
	*detached += hook_detach(link->ifindex, &failure);
	if (!failure)
		return true;
	abandoned = abandoned ?: g_hash_table_new(NULL, NULL);
	g_hash_table_insert(abandoned, GINT_TO_POINTER(link->ifindex),
			    GUINT_TO_POINTER(tuning_digest(link)));
	return refuse(error, "cannot detach from %s: %s", link->name, failure);
}

static void detach_or_warn(int ifindex)
{
	g_autoptr(GError) error = NULL;
	unsigned int detached = 0;

	if (!detach(mirror_link(ifindex), &detached, &error))
		log_warning("%s; the program stays, and passes every frame", error->message);
}

bool attach_settle(GError **error)
{
	g_autoptr(GArray) left = ports_take_left();
	bool ok = true;

	hash_for_each(struct port, port, ports_all())
		ok &= settle_port(port, error);
	array_for_each(int, ifindex, left)
		detach_or_warn(*ifindex);
	return ok;
}

bool attach_swap(GError **error)
{
	bool ok;

	swapping = true;
	hash_for_each(struct port, port, ports_all())
		port->unsettled = true;
	replicator_settle(true);
	ok = attach_settle(error);
	grace_wait();
	return ok;
}

void attach_finish_swap(void)
{
	swapping = false;
	hash_for_each(struct port, port, ports_all())
		detach_previous(port);
	/*
	 * This comes last, since copies that the earlier programs made may still be queued there.
	 */
	if (replicator_ifindex())
		hook_tc_detach_previous(replicator_ifindex());
}

static gboolean take_if_changed(void *ifindex, void *digest, void *again)
{
	const struct link *link = mirror_link(GPOINTER_TO_INT(ifindex));

	if (is_unwanted(link) && tuning_digest(link) == GPOINTER_TO_UINT(digest))
		return false;
	g_array_append_vals(again, &(int){ GPOINTER_TO_INT(ifindex) }, 1);
	return true;
}

void attach_tend(void)
{
	g_autoptr(GArray) again = g_array_new(false, false, sizeof(int));

	hash_for_each(struct port, port, ports_all())
		if (mirror_link(port->ifindex))
			port->unsettled |= choice_is_stale(port, mirror_link(port->ifindex));
	if (abandoned)
		g_hash_table_foreach_remove(abandoned, take_if_changed, again);
	array_for_each(int, ifindex, again)
		detach_or_warn(*ifindex);
}

bool attach_sweep(unsigned int *detached, GError **error)
{
	bool ok = true;

	hash_for_each(struct link, link, mirror_links())
		ok &= detach(link, detached, ok ? error : NULL);
	replicator_sweep();
	return ok;
}
