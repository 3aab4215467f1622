// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/trace_filter.h"

#include "base/error.h"
#include "dataplane/counter_index.h"
#include "dataplane/sr/rule.h"
#include "kernel/mirror.h"

enum {
	BURSTS_PER_SECOND = 10
};

static uint32_t wanted_actions(const struct trace_options *options)
{
	uint32_t all = (1U << TRACE_ACTIONS) - 1;

	if (options->drops || options->reason)
		return 1U << TRACE_DROP;
	return options->actions ?: options->all ? all : all & ~(1U << TRACE_PASS);
}

static uint32_t ifindex_named(const char *name, const char **missing)
{
	const struct link *link = mirror_link_named(name);

	if (!*name)
		return 0;
	if (!link)
		*missing = name;
	return link ? (uint32_t)link->ifindex : UINT32_MAX;
}

static const char *object_noun(const struct trace_options *options)
{
	if (options->sid.addr.family)
		return "local SID";
	if (options->route.addr.family)
		return "steering route";
	return options->label ? "incoming label" : options->rule ? "rule" : "policy";
}

static bool list_counters(const struct trace_options *options, struct trace_filter *filter,
			  GError **error)
{
	const GPtrArray *owners = counter_index_owners();

	for (uint32_t counter = 0; counter < owners->len; counter++) {
		const struct object *owner = owners->pdata[counter];

		if (!owner || !trace_names_object(options, owner, installed_model()))
			continue;
		if (filter->counter_count == MAX_TRACED_COUNTERS)
			return refuse(error, "a trace follows at most %d segment lists or tables",
				      MAX_TRACED_COUNTERS - 1);
		filter->counters[filter->counter_count++] = counter;
	}
	return filter->counter_count || refuse(error, "there is no such %s", object_noun(options));
}

bool trace_filter_compile(const struct trace_options *options, struct trace_filter *filter,
			  GError **error)
{
	int family = options->from.addr.family ?: options->to.addr.family;
	const char *missing = NULL;

	memset(filter, 0, sizeof(*filter));
	filter->actions = wanted_actions(options);
	filter->reason = options->reason;
	filter->dev = ifindex_named(options->dev, &missing);
	filter->iif = ifindex_named(options->iif, &missing);
	filter->oif = ifindex_named(options->oif, &missing);
	filter->type = family ? htons(family == AF_INET ? ETHERTYPE_IP4 : ETHERTYPE_IP6) : 0;
	filter->protocol = options->protocol;
	filter->ends[0] = rule_end_of(&options->from, options->sport);
	filter->ends[1] = rule_end_of(&options->to, options->dport);
	filter->has_object = trace_objects_named(options);
	filter->per_second = options->rate;
	filter->burst = options->rate / BURSTS_PER_SECOND;

	if (filter->has_object && !list_counters(options, filter, error))
		return false;
	return !missing || refuse(error, "there is no interface %s", missing);
}
