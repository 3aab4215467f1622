// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "metrics/usage.h"

#include "base/collections.h"
#include "capacity.h"
#include "command/noun.h"
#include "dataplane/l2/macs.h"
#include "dataplane/report.h"
#include "metrics/exposition.h"
#include "model/kind.h"

struct usage {
	const char *resource;
	uint64_t used, limit;
};

static uint64_t count_macs(const struct model *model)
{
	uint64_t count = g_hash_table_size(model_objects(model, KIND_MAC));

	hash_for_each(struct bridge, bridge, model_objects(model, KIND_BRIDGE))
		count += report_bridge(bridge).learned;
	return count;
}

/* The arrays grow on demand, so the limits that count are those at which srbpf refuses more. */
static GArray *read_usage(const struct model *model)
{
	const struct dataplane_report node = report_dataplane();
	const struct usage shared[] = {
		{ "prefixes", node.prefixes, MAX_ROUTES },
		{ "tables", node.tables, MAX_TABLES },
		{ "neighbors", node.adjacencies, MAX_NEIGHBORS },
		{ "macs", count_macs(model), MAX_MACS },
	};
	GArray *all = g_array_new(false, false, sizeof(struct usage));

	g_array_append_vals(all, shared, G_N_ELEMENTS(shared));
	for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
		struct usage usage = { nouns[kind]->plural,
				       g_hash_table_size(model_objects(model, kind)),
				       kinds[kind]->limit };

		if (!noun_is_settings(nouns[kind]))
			g_array_append_val(all, usage);
	}
	return all;
}

void usage_write(GString *page, const struct model *model)
{
	g_autoptr(GArray) all = read_usage(model);

	exposition_family(page, "resource_used", "Entries that the table holds.");
	array_for_each(struct usage, usage, all)
		exposition_sample_with(page, "resource_used", "", "resource", usage->resource,
				       usage->used);
	exposition_family(page, "resource_limit", "Entries that the table can hold.");
	array_for_each(struct usage, usage, all)
		exposition_sample_with(page, "resource_limit", "", "resource", usage->resource,
				       usage->limit);
}
