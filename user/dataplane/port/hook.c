// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/hook.h"

#include "base/collections.h"
#include "base/text.h"
#include "dataplane/port/clsact.h"
#include "dataplane/port/tcx.h"
#include "dataplane/port/xdp.h"

static const char *side_name(enum program side)
{
	return side == PROGRAM_TC ? "ingress" : "egress";
}

static bool is_current(uint32_t id)
{
	return id == program_id(PROGRAM_TC) || id == program_id(PROGRAM_EGRESS);
}

static bool is_earlier(uint32_t id)
{
	return program_is_ours(id) && !is_current(id);
}

void hook_tc_programs(int ifindex, GArray *ids)
{
	g_autoptr(GArray) filters = clsact_list(ifindex, PROGRAM_TC);
	struct tcx_programs tcx = tcx_list(ifindex, PROGRAM_TC);

	array_for_each(struct tc_filter, filter, filters)
		if (is_earlier(filter->program))
			g_array_append_val(ids, filter->program);
	for (uint32_t i = 0; i < tcx.count; i++)
		if (is_earlier(tcx.ids[i]))
			g_array_append_val(ids, tcx.ids[i]);
}

/* `first` names what runs before srbpf's program, and is NULL if that program is missing. */
static char *describe_lapse(enum program side, const char *first)
{
	if (!first)
		return g_strdup_printf("srbpf's program is missing from tc %s", side_name(side));
	return g_strdup_printf("%s runs before srbpf at tc %s", first, side_name(side));
}

static bool tcx_has(const struct tcx_programs *tcx, uint32_t id)
{
	for (uint32_t i = 0; i < tcx->count; i++)
		if (tcx->ids[i] == id)
			return true;
	return false;
}

static char *tcx_lapse(int ifindex, enum program side)
{
	struct tcx_programs tcx = tcx_list(ifindex, side);
	uint32_t id = program_id(side);
	g_autofree char *first = NULL;

	if (tcx.ids[0] == id)
		return NULL;
	if (tcx_has(&tcx, id))
		first = program_describe("tcx", tcx.ids[0]);
	return describe_lapse(side, first);
}

static char *clsact_lapse(int ifindex, enum program side)
{
	g_autoptr(GArray) filters = clsact_list(ifindex, side);
	const struct tc_filter *foreign;
	g_autofree char *kind = NULL, *first = NULL;

	if (clsact_leads(filters, program_id(side)))
		return NULL;
	foreign = clsact_first_foreign(filters);
	if (foreign && clsact_find(filters, program_id(side))) {
		kind = text_printable(foreign->kind);
		first = g_strdup_printf("a %s filter at priority %u", kind, foreign->priority);
	}
	return describe_lapse(side, first);
}

char *hook_tc_lapse(int ifindex, enum program side)
{
	return tcx_is_available() ? tcx_lapse(ifindex, side) : clsact_lapse(ifindex, side);
}

/* Returns whether there were any that `unwanted` chose. */
static bool remove_filters(int ifindex, enum program side, bool (*unwanted)(uint32_t id),
			   char **failure)
{
	g_autoptr(GArray) filters = clsact_list(ifindex, side);
	bool found = false;

	array_for_each(struct tc_filter, filter, filters) {
		g_autofree char *cause = NULL;

		if (!unwanted(filter->program))
			continue;
		found = true;
		cause = clsact_remove(ifindex, side, filter);
		if (failure && !*failure)
			*failure = g_steal_pointer(&cause);
	}
	return found;
}

static bool remove_from_tcx(int ifindex, enum program side, bool (*unwanted)(uint32_t id),
			    char **failure)
{
	struct tcx_programs tcx = tcx_list(ifindex, side);
	bool found = false;

	for (uint32_t i = 0; i < tcx.count; i++) {
		int err;

		if (!unwanted(tcx.ids[i]))
			continue;
		found = true;
		err = tcx_remove(ifindex, side, tcx.ids[i]);
		if (err && failure && !*failure)
			*failure = g_strdup(g_strerror(err));
	}
	return found;
}

/*
 * Adding to tcx and removing from it each wait for a grace period, which a thousand ports would
 * turn into a minute. So the previous program is replaced, and waits out the swap as a filter.
 */
static int replace_previous(int ifindex, enum program side, uint32_t previous)
{
	if (side == PROGRAM_TC)
		g_free(clsact_put(ifindex, side, previous));
	return tcx_replace(ifindex, side, previous);
}

/* tcx cannot hold a program twice, so a filter stands in while it is taken off and put back. */
static int move_to_front(int ifindex, enum program side)
{
	int err;

	g_free(clsact_put(ifindex, side, program_id(side)));
	err = tcx_remove(ifindex, side, program_id(side)) ?: tcx_prepend(ifindex, side);
	if (!err)
		remove_filters(ifindex, side, is_current, NULL);
	return err;
}

static int tcx_put(int ifindex, enum program side)
{
	struct tcx_programs tcx = tcx_list(ifindex, side);

	if (tcx.ids[0] == program_id(side))
		return 0;
	if (tcx_has(&tcx, program_id(side)))
		return move_to_front(ifindex, side);
	if (program_is_ours(tcx.ids[0]))
		return replace_previous(ifindex, side, tcx.ids[0]);
	/* tcx needs no qdisc, but scripts that add filters to a port count on finding one. */
	if (side == PROGRAM_TC)
		clsact_make(ifindex);
	return tcx_prepend(ifindex, side);
}

char *hook_tc_attach(int ifindex, enum program side)
{
	int err;

	if (!tcx_is_available())
		return clsact_put(ifindex, side, program_id(side));
	err = tcx_put(ifindex, side);
	return err ? g_strdup(g_strerror(err)) : NULL;
}

static bool tc_detach(int ifindex, bool (*unwanted)(uint32_t id), char **failure)
{
	bool found = false;

	for (enum program side = PROGRAM_TC; side <= PROGRAM_EGRESS; side++) {
		found |= remove_filters(ifindex, side, unwanted, failure);
		found |= remove_from_tcx(ifindex, side, unwanted, failure);
	}
	return found;
}

void hook_tc_detach_previous(int ifindex)
{
	tc_detach(ifindex, is_earlier, NULL);
}

bool hook_detach(int ifindex, char **failure)
{
	bool had_xdp = xdp_mode(ifindex) != HOOK_TC;

	*failure = xdp_detach(ifindex);
	if (*failure)
		xdp_disarm_earlier(ifindex);
	return tc_detach(ifindex, program_is_ours, failure) || had_xdp;
}
