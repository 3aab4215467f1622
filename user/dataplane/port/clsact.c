// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/clsact.h"

#include <bpf/libbpf.h>
#include <errno.h>

#include "base/collections.h"
#include "dataplane/maps/diagnose.h"
#include "dataplane/port/xdp.h"

enum {
	/* Not 1: the kernel would refuse other tools a filter of another kind at that priority. */
	USUAL_PRIORITY = 5,
	FIRST_HANDLE = 0x5b0,
};

/* libbpf wants the padding of its options zeroed, so they cannot be returned or copied. */
#define DECLARE_HOOK(name, link, side)                    \
	LIBBPF_OPTS(bpf_tc_hook, name, .ifindex = (link), \
		    .attach_point = (side) == PROGRAM_TC ? BPF_TC_INGRESS : BPF_TC_EGRESS)

GArray *clsact_list(int ifindex, enum program side)
{
	return filters_list(ifindex, side == PROGRAM_EGRESS);
}

const struct tc_filter *clsact_first_foreign(const GArray *filters)
{
	array_for_each(struct tc_filter, filter, filters)
		if (!program_is_ours(filter->program))
			return filter;
	return NULL;
}

const struct tc_filter *clsact_find(const GArray *filters, uint32_t id)
{
	array_for_each(struct tc_filter, filter, filters)
		if (filter->program == id)
			return filter;
	return NULL;
}

bool clsact_leads(const GArray *filters, uint32_t id)
{
	const struct tc_filter *own = clsact_find(filters, id);
	const struct tc_filter *foreign = clsact_first_foreign(filters);

	return own && (!foreign || own < foreign);
}

/*
 * Returns a priority at which a new filter would run first, or 0 if there is none. Within one
 * priority, the newest BPF filter runs first.
 */
static uint32_t leading_priority(const GArray *filters)
{
	const struct tc_filter *first = (const struct tc_filter *)(void *)filters->data;

	if (!filters->len || first->priority > USUAL_PRIORITY)
		return USUAL_PRIORITY;
	return first->shareable ? first->priority : first->priority - 1;
}

static uint32_t trailing_priority(const GArray *filters)
{
	uint32_t priority = USUAL_PRIORITY;

	array_for_each(struct tc_filter, filter, filters)
		priority += filter->priority == priority && !filter->shareable;
	return priority;
}

static bool is_taken(const GArray *filters, uint32_t priority, uint32_t handle)
{
	array_for_each(struct tc_filter, filter, filters)
		if (filter->priority == priority && filter->handle == handle)
			return true;
	return false;
}

int clsact_make(int ifindex)
{
	DECLARE_HOOK(hook, ifindex, PROGRAM_TC);
	int err;

	diagnose_begin();
	err = bpf_tc_hook_create(&hook);
	return err == -EEXIST ? 0 : err;
}

static char *add(int ifindex, enum program side, uint32_t id, const GArray *filters)
{
	g_auto(program_fd_t) fd = program_open(id);
	DECLARE_HOOK(hook, ifindex, side);
	LIBBPF_OPTS(bpf_tc_opts, filter, .prog_fd = fd, .handle = FIRST_HANDLE,
		    .priority = leading_priority(filters) ?: trailing_priority(filters));
	int err;

	while (is_taken(filters, filter.priority, filter.handle))
		filter.handle++;
	err = clsact_make(ifindex);
	if (!err) {
		diagnose_begin();
		err = bpf_tc_attach(&hook, &filter);
	}
	return err ? diagnose_netlink(-err) : NULL;
}

char *clsact_remove(int ifindex, enum program side, const struct tc_filter *filter)
{
	DECLARE_HOOK(hook, ifindex, side);
	LIBBPF_OPTS(bpf_tc_opts, which, .priority = filter->priority, .handle = filter->handle);
	int err;

	diagnose_begin();
	err = bpf_tc_detach(&hook, &which);
	return err ? diagnose_netlink(-err) : NULL;
}

/*
 * Two earlier programs mean that a daemon died in the middle of a swap. If XDP still runs the older
 * daemon's, it is the older one that finishes its packets, and the newer one that can go.
 */
static const struct tc_filter *dispensable(int ifindex, const GArray *filters)
{
	const struct tc_filter *older = NULL, *newer = NULL;

	array_for_each(struct tc_filter, filter, filters) {
		if (!program_is_ours(filter->program))
			continue;
		older = !older || filter->program < older->program ? filter : older;
		newer = !newer || filter->program > newer->program ? filter : newer;
	}
	if (older == newer)
		return NULL;
	return programs_are_siblings(xdp_program(ifindex), older->program) ? newer : older;
}

char *clsact_put(int ifindex, enum program side, uint32_t id)
{
	g_autoptr(GArray) filters = clsact_list(ifindex, side);
	const struct tc_filter *behind = clsact_find(filters, id), *spare;
	char *failure;

	/* An `ingress` qdisc lists its filters for both sides, which is how it shows here. */
	if (side == PROGRAM_EGRESS && clsact_find(filters, program_id(PROGRAM_TC)))
		return g_strdup(
			"it has an ingress qdisc, which has no egress side: replace it with clsact");
	if (behind && (clsact_leads(filters, id) || !leading_priority(filters)))
		return NULL;
	spare = behind ?: dispensable(ifindex, filters);
	failure = add(ifindex, side, id, filters);
	return failure || !spare ? failure : clsact_remove(ifindex, side, spare);
}
