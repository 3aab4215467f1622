// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/choice.h"

#include "base/text.h"
#include "dataplane/fib/egress.h"
#include "dataplane/port/xdp.h"
#include "kernel/framing.h"
#include "kernel/offload.h"
#include "kernel/tuning.h"

enum {
	/*
	 * Each attempt may reset the link, so there are few. The first can be undone by whatever
	 * made it necessary.
	 */
	MAX_REVIVALS = 2,
	/* In seconds. Some drivers write each refusal to the kernel's log. */
	FIRST_RETRY = 2,
	LAST_RETRY = 256,
};

static enum tag_need tag_need_of(const struct port *port)
{
	return port->has_vlan_devices ? TAGS_DECISIVE : circuits_tag_need(port->ifindex);
}

/*
 * Says why XDP would not serve the port well, or returns NULL. Sets `fatal` if XDP must not be used
 * even when the operator asks for it.
 */
static char *xdp_obstacle(const struct port *port, const struct link *link, bool *fatal)
{
	const struct link *parent = egress_parent(link);
	char *hidden;

	*fatal = true;
	if (link_is_bare(link))
		return g_strdup("it has no Ethernet header");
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

/*
 * Returns a digest of what a driver's refusal may depend on. It includes another tool's XDP
 * program, which can leave the hook with no netlink message.
 */
static unsigned int circumstances(const struct link *link)
{
	bool is_ours = xdp_mode(link->ifindex) != HOOK_TC;

	return tuning_digest(link) + (is_ours ? 0 : xdp_program(link->ifindex));
}

/* Keeps XDP from being tried again until the circumstances change, or `seconds` pass if not 0. */
static void remember_refusal(struct hook_choice *choice, const struct link *link, const char *why,
			     unsigned int seconds)
{
	text_replace(&choice->refusal, g_strdup(why));
	choice->refused_in = circumstances(link);
	choice->retry_interval = choice->retry_in = seconds;
}

/* Detaches or disarms an earlier program, which forwards by maps that nobody keeps up to date. */
static void retire_earlier(struct port *port, const char *refusal)
{
	g_autofree char *failure = NULL;

	if (xdp_current_mode(port->ifindex) != HOOK_TC)
		return;
	failure = xdp_detach(port->ifindex);
	if (failure && !xdp_disarm_earlier(port->ifindex))
		port->choice.fault = g_strdup_printf("an earlier XDP program still forwards, and "
						     "cannot be replaced: %s",
						     refusal);
}

/* tc stands in while the port has no XDP, so no frame goes by unseen during the move. */
static char *move_to(struct port *port, enum hook_mode hook)
{
	char *failure = xdp_mode(port->ifindex) != hook ? xdp_detach(port->ifindex) : NULL;

	if (!failure && hook != HOOK_TC) {
		port_set_flag(port, PORT_TC, false);
		failure = xdp_attach(port->ifindex, hook);
	}
	if (failure)
		retire_earlier(port, failure);
	port->hook = xdp_current_mode(port->ifindex);
	port_set_flag(port, PORT_TC, port->hook == HOOK_TC);
	return failure;
}

/* Returns why the driver will not run the program, or NULL. */
static const char *try_xdp(struct port *port, const struct link *link, enum hook_mode hook)
{
	struct hook_choice *choice = &port->choice;
	g_autofree char *failure = choice->refusal ? NULL : move_to(port, hook);

	if (failure)
		remember_refusal(choice, link, failure,
				 CLAMP(2 * choice->retry_interval, FIRST_RETRY, LAST_RETRY));
	return choice->refusal;
}

/* Only generic XDP can get in front of a tc filter that srbpf's own cannot precede. */
static bool needs_generic_guard(const struct port *port, const struct link *link, bool fatal)
{
	return port->tc_faults[INGRESS] && port_has_flags(port, PORT_EDGE | PORT_ISOLATED) &&
	       (!fatal || egress_parent(link));
}

static void do_without_driver(struct port *port, const struct link *link, bool fatal)
{
	struct hook_choice *choice = &port->choice;
	bool guarded = needs_generic_guard(port, link, fatal);
	g_autofree char *failure = move_to(port, guarded ? HOOK_GENERIC : HOOK_TC);

	if (guarded && !failure)
		text_replace(&choice->why, g_strdup("generic XDP guards it, as tc cannot"));
	if (!failure || xdp_mode(port->ifindex) == HOOK_TC)
		return;
	if (!choice->refusal)
		remember_refusal(choice, link, failure, LAST_RETRY);
	if (!choice->fault && choice->obstacle)
		choice->fault = g_strdup_printf("%s, and XDP cannot be taken off: %s",
						choice->obstacle, failure);
}

static void choose_best(struct port *port, const struct link *link, bool fatal)
{
	struct hook_choice *choice = &port->choice;
	const char *cause = choice->obstacle ?: try_xdp(port, link, HOOK_NATIVE);

	choice->why = cause ? g_strdup_printf("not XDP, because %s", cause) :
			      g_strdup("the driver runs XDP");
	if (port->interface->mode != HOOK_AUTO)
		choice->warning = g_strdup_printf("it runs at tc, because %s", cause);
	if (cause)
		do_without_driver(port, link, fatal);
}

static const char *choose_as_told(struct port *port, const struct link *link, bool fatal)
{
	struct hook_choice *choice = &port->choice;
	enum hook_mode mode = port->interface->mode;
	const char *failure = mode == HOOK_TC ? NULL : try_xdp(port, link, mode);

	choice->why = g_strdup("configured");
	if (mode == HOOK_TC || failure)
		do_without_driver(port, link, fatal);
	if (mode == HOOK_TC && port->hook == HOOK_NATIVE)
		failure = choice->refusal;
	if (!failure) {
		choice->warning = mode == HOOK_TC ? NULL : g_strdup(choice->obstacle);
		return NULL;
	}
	text_replace(&choice->why, g_strdup("the configured mode failed"));
	choice->warning = g_strdup_printf("cannot attach in mode %s: %s; try \"mode auto\"",
					  hook_mode_names[mode], failure);
	return choice->warning;
}

static void forget_outcome(struct hook_choice *choice)
{
	g_clear_pointer(&choice->why, g_free);
	g_clear_pointer(&choice->warning, g_free);
	g_clear_pointer(&choice->fault, g_free);
	g_clear_pointer(&choice->obstacle, g_free);
}

const char *choice_make(struct port *port, const struct link *link)
{
	enum hook_mode mode = port->interface->mode;
	struct hook_choice *choice = &port->choice;
	bool fatal;

	forget_outcome(choice);
	choice->obstacle = xdp_obstacle(port, link, &fatal);
	choice->tag_need = tag_need_of(port);
	if (mode != HOOK_AUTO && (!fatal || mode == HOOK_TC))
		return choose_as_told(port, link, fatal);
	choose_best(port, link, fatal);
	return NULL;
}

bool choice_tags_changed(const struct port *port)
{
	return port->choice.tag_need != tag_need_of(port);
}

static bool refusal_has_lapsed(struct hook_choice *choice, const struct link *link)
{
	bool changed = choice->refusal && choice->refused_in != circumstances(link);

	if (!changed && !(choice->refusal && choice->retry_in && !--choice->retry_in))
		return false;
	g_clear_pointer(&choice->refusal, g_free);
	if (changed)
		choice->retry_interval = choice->revivals = 0;
	return true;
}

bool choice_is_stale(struct port *port, const struct link *link)
{
	g_autofree char *obstacle = NULL;
	/* To try the driver again, generic XDP would have to leave the port unguarded. */
	bool is_guard = port->hook == HOOK_GENERIC && port->tc_faults[INGRESS];
	bool fatal;

	if (!is_guard && refusal_has_lapsed(&port->choice, link))
		return true;
	if (port->interface->mode == HOOK_TC)
		return false;
	obstacle = xdp_obstacle(port, link, &fatal);
	return g_strcmp0(obstacle, port->choice.obstacle) != 0;
}

/* Asked to replace a program with itself, the kernel would not call the driver. */
void choice_revive(struct port *port, const struct link *link)
{
	g_free(xdp_detach(port->ifindex));
	if (port->choice.revivals++ >= MAX_REVIVALS)
		remember_refusal(&port->choice, link,
				 "the driver takes the program, but does not run it", 0);
}

void choice_forget(struct hook_choice *choice)
{
	forget_outcome(choice);
	g_free(choice->refusal);
	*choice = (struct hook_choice){};
}
