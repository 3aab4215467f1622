// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/stack.h"

#include "base/collections.h"
#include "dataplane/fib/installer.h"
#include "dataplane/port/replicator.h"
#include "dataplane/sr/label_table.h"
#include "dataplane/sr/nexthops.h"
#include "model/mpls.h"
#include "model/target.h"

static void append(struct stack_entry *entry, uint32_t label)
{
	if (entry->count < MAX_LABELS)
		entry->labels[entry->count++] = label << LABEL_SHIFT;
}

/* RFC 3032 §2.1: implicit null is never on the wire. */
static void append_given(struct stack_entry *entry, label_t given, const struct nexthop *nexthop)
{
	uint32_t label = 0;

	if (given & LABEL_INDEX)
		installer_follow(TOPIC_MPLS);
	label_resolve(given, srgb_of(nexthop, installed_model()), &label, NULL);
	if (given & LABEL_ENTROPY) {
		append(entry, LABEL_ELI);
		entry->entropy |= 1U << entry->count;
		append(entry, 0);
	} else if (label != LABEL_IMPLICIT_NULL) {
		append(entry, label);
	}
}

static void write_labels(struct stack_entry *entry, const struct stack_plan *plan,
			 const struct nexthop *nexthop)
{
	for (unsigned int i = 0; plan->labels && i < plan->labels->len; i++) {
		const struct nexthop *reader = i == 0 ? nexthop : NULL;

		if (reader && reader->explicit_null)
			append_given(entry, plan->explicit_null, NULL);
		else if (!reader || !reader->php)
			append_given(entry, g_array_index(plan->labels, label_t, i), reader);
	}
}

uint8_t stack_pseudowire_flags(const struct target *target)
{
	return (target->control_word ? STACK_CONTROL_WORD : 0) |
	       (target->flow_label ? STACK_FLOW_LABEL : 0);
}

struct fwd_node *stack_node(const struct stack_plan *plan, const struct nexthop *nexthop,
			    struct fwd_node *next)
{
	struct stack_entry entry = {
		.next = next ? next->ref : 0,
		.table = plan->table,
		.counter = plan->counter,
		.flags = plan->flags,
	};

	write_labels(&entry, plan, nexthop);
	if (!plan->replaces_top && !entry.count && next)
		return plan->counter ? fwd_counted(plan->counter, next) : next;
	if (entry.count > plan->replaces_top)
		replicator_want();
	return fwd_entry(plan->replaces_top ? REF_LABEL : REF_PUSH, &entry,
			 offsetof(struct stack_entry, labels) +
				 MAX(entry.count, 1) * sizeof(*entry.labels),
			 next);
}

static struct stack_plan plan_for(const struct nexthop *nexthop, const struct stack_plan *common)
{
	struct stack_plan own = *common;

	if (nexthop_has_stack(nexthop))
		own.labels = nexthop->stack;
	return own;
}

/* A pop and then a repair's push are one swap, which leaves the packet under them alone. */
static bool swaps_for_repair(const struct nexthop *nexthop, const void *plan)
{
	struct stack_plan own = plan_for(nexthop, plan);
	g_autoptr(GArray) repair = NULL;
	struct stack_entry entry = {};

	if (!own.replaces_top || !nexthop->repair || !nexthop->repair->len)
		return false;
	repair = nexthop_repair_labels(nexthop);
	write_labels(&entry, &own, nexthop);
	return !entry.count && labels_top(repair);
}

static struct fwd_node *wrap(const struct nexthop *nexthop, struct fwd_node *adjacency,
			     const void *plan)
{
	struct stack_plan own = plan_for(nexthop, plan);
	g_autoptr(GArray) repair = NULL;

	if (!swaps_for_repair(nexthop, plan))
		return stack_node(&own, nexthop, adjacency);
	repair = nexthop_repair_labels(nexthop);
	own = (struct stack_plan){ .replaces_top = true, .labels = repair, .counter = own.counter };
	return stack_node(&own, &(struct nexthop){ .srgb = nexthop->srgb }, adjacency);
}

/* Midpoint protection. The next label is read as this node's own, so the SRGBs must be the same. */
static struct fwd_node *skip(const void *context)
{
	const struct stack_plan *plan = context;
	struct stack_plan pop = { .replaces_top = true, .counter = plan->counter };

	return plan->replaces_top ? stack_node(&pop, NULL, NULL) : NULL;
}

static struct fwd_node *by_own_table(const struct stack_plan *plan, char **obstacle)
{
	struct stack_entry entry = {};

	write_labels(&entry, plan, NULL);
	if (entry.count)
		return stack_node(plan, NULL, label_resolver_get(entry.labels[0] >> LABEL_SHIFT));
	if (plan->replaces_top)
		return stack_node(plan, NULL, NULL);
	/*
	 * RFC 9256 §5.1: implicit null alone is a policy's last resort, a plain lookup. For a
	 * route, that lookup would only find the same route again.
	 */
	return plan->counter ? fwd_counted(plan->counter, fwd_lookup()) :
			       fwd_obstructed(obstacle, "implicit null alone needs a next hop");
}

struct fwd_node *stack_node_over(const struct stack_plan *plan, const GArray *nexthops,
				 char **obstacle)
{
	struct stack_plan each = *plan;
	struct fwd_node *node;

	if (!nexthops->len)
		return by_own_table(plan, obstacle);
	if (nexthops->len == 1 || !plan->counter)
		return nexthops_node_for(nexthops,
					 &(struct hop_plan){ wrap, skip, plan, swaps_for_repair },
					 obstacle);
	/*
	 * The counter gets a node of its own, so that the next hops' entries can be shared with
	 * every other label that has the same next hops.
	 */
	each.counter = 0;
	node = nexthops_node_for(
		nexthops, &(struct hop_plan){ wrap, skip, &each, swaps_for_repair }, obstacle);
	return node ? fwd_counted(plan->counter, node) : NULL;
}
