// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What a message about a route does to its route list, by the rules of each family. */
#include <linux/rtnetlink.h>

#include "kernel/nexthops.h"
#include "kernel/parts.h"
#include "kernel/route_list.h"

static bool is_ipv6(const struct entry *entry)
{
	return entry->key.prefix.addr.family == AF_INET6;
}

static bool is_contested_rival(const struct entry *entry, const struct entry *subject)
{
	return entry_is_rival(entry, subject) && entry->contested;
}

static bool is_same(const struct entry *entry, const struct entry *subject)
{
	return entry_is_rival(entry, subject) && entry->variant == subject->variant &&
	       entry->route.nexthops == subject->route.nexthops;
}

/* In the kernel, each hop of an IPv6 multipath route is a route that comes and goes by itself. */
static bool is_sibling(const struct entry *entry, const struct entry *subject)
{
	return is_ipv6(entry) && entry_is_rival(entry, subject) &&
	       nexthops_count_shared(entry->route.nexthops, subject->route.nexthops);
}

static void overwrite(struct edit *edit, struct entry *entry)
{
	const struct entry *new = &edit->subject;

	edit->changed |= entry->route.mtu != new->route.mtu ||
			 entry->route.type != new->route.type ||
			 entry->route.protocol != new->route.protocol;
	entry->route.mtu = new->route.mtu;
	entry->route.type = new->route.type;
	entry->route.protocol = new->route.protocol;
	entry->variant = new->variant;
	entry->preference = new->preference;
	entry->seen = new->seen;
	edit_set_nexthops(edit, entry, nexthops_hold(new->route.nexthops));
}

static void confirm(struct edit *edit)
{
	struct entry *entry = route_list_find(edit->head, is_same, &edit->subject);

	if (!entry) {
		edit_create(edit, true);
	} else if (!entry_is_marked(entry)) {
		overwrite(edit, entry);
		edit_reorder(edit, entry);
	}
}

/* Among several rivals, IPv6 chooses by flags and positions that no message shows, so resync. */
static void doubt_if_rivalled(const struct edit *edit, const struct entry *entry)
{
	if (is_ipv6(entry) && entry->contested &&
	    route_list_find(edit->head, entry_is_rival, entry))
		mirror_sync.stale = true;
}

static void replace(struct edit *edit)
{
	/* A change to a next-hop object is announced as each of its routes replacing itself. */
	struct entry *entry = route_list_find(edit->head, is_same, &edit->subject) ?:
				      route_list_find(edit->head, entry_is_rival, &edit->subject);

	if (entry) {
		doubt_if_rivalled(edit, entry);
		overwrite(edit, entry);
	} else {
		edit_create(edit, true);
	}
}

static void add(struct edit *edit, bool append)
{
	const struct entry *subject = &edit->subject;
	struct entry *entry = route_list_find(edit->head, is_same, subject) ?:
				      route_list_find(edit->head, is_sibling, subject);

	if (entry) {
		/* A new IPv6 hop is announced along with all its siblings. */
		edit_set_nexthops(edit, entry, nexthops_hold(subject->route.nexthops));
		entry->seen = subject->seen;
	} else {
		edit_create(edit, append || is_ipv6(subject));
	}
}

static void withdraw(struct edit *edit)
{
	const struct kernel_nexthops *gone = edit->subject.route.nexthops;
	struct entry *entry = route_list_find(edit->head, is_same, &edit->subject) ?:
				      route_list_find(edit->head, is_sibling, &edit->subject);
	const struct kernel_nexthops *all = entry ? entry->route.nexthops : NULL;

	if (!entry) {
		mirror_sync.stale |= mirror_sync.phase == PHASE_FOLLOW;
	} else if (nexthops_count_shared(all, gone) < nexthops_count(all)) {
		doubt_if_rivalled(edit, entry);
		edit_set_nexthops(edit, entry, nexthops_without(all, gone));
	} else {
		edit_destroy(edit, entry);
	}
}

/* A label has one route at most, whatever a message's flags and hops say. */
static void set_label(struct edit *edit, bool exists)
{
	if (exists)
		replace(edit);
	else if (edit->head)
		edit_destroy(edit, edit->head);
}

static void apply(struct edit *edit, const struct nlmsghdr *message)
{
	if (route_key_is_label(&edit->subject.key))
		set_label(edit, message->nlmsg_type == RTM_NEWROUTE);
	else if (mirror_sync.phase == PHASE_DUMP)
		confirm(edit);
	else if (message->nlmsg_type == RTM_DELROUTE)
		withdraw(edit);
	else if (message->nlmsg_flags & NLM_F_REPLACE)
		replace(edit);
	else
		add(edit, message->nlmsg_flags & NLM_F_APPEND);

	/* Applying a change twice does no harm, except where it depends on the order of rivals. */
	if (mirror_sync.phase == PHASE_REPLAY &&
	    route_list_find(edit->head, is_contested_rival, &edit->subject))
		mirror_sync.stale = true;
	edit_publish(edit);
}

static bool is_left_out(const struct prefix *prefix)
{
	static const struct prefix unrouted[] = {
		{ { AF_INET, { 169, 254 } }, 16 },
		{ { AF_INET, { 224 } }, 4 },
		{ { AF_INET6, { 0xfe, 0x80 } }, 10 },
		{ { AF_INET6, { 0xff } }, 8 },
	};

	for (size_t i = 0; i < G_N_ELEMENTS(unrouted); i++)
		if (prefix_covers(&unrouted[i], prefix))
			return true;
	return false;
}

void routes_read(const struct nlmsghdr *message)
{
	g_autoptr(GArray) hops = g_array_new(false, false, sizeof(struct listed_hop));
	struct route_message parsed = { .hops = hops };
	struct edit edit;

	if (!sync_accepts(message_parse_route(message, &parsed)))
		return;
	/*
	 * An IPv6 dump resumes by counting nodes, so it skips one for each that was deleted
	 * meanwhile.
	 */
	if (mirror_sync.phase == PHASE_REPLAY && message->nlmsg_type == RTM_DELROUTE &&
	    parsed.key.prefix.addr.family == AF_INET6)
		mirror_sync.incomplete = true;
	if (is_left_out(&parsed.key.prefix))
		return;

	parsed.route.source = parsed.source.len ? route_lists_number_source(&parsed.source) : 0;
	parsed.route.nexthops = nexthops_of_route(&parsed);
	edit = (struct edit){ .head = route_list_head(&parsed.key) };
	edit.subject = (struct entry){
		.route = parsed.route,
		.key = parsed.key,
		.selector = parsed.selector,
		.variant = parsed.variant,
		.preference = parsed.preference,
		.seen = mirror_sync.generation,
	};
	apply(&edit, message);
	nexthops_release(parsed.route.nexthops);
}
