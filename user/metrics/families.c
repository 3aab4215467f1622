// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "metrics/families.h"

#include "base/collections.h"
#include "dataplane/report.h"
#include "dataplane/sr/pmtu.h"
#include "metrics/exposition.h"
#include "metrics/kind_metrics.h"
#include "metrics/monitors.h"
#include "metrics/usage.h"
#include "oam/oam.h"

const struct kind_metrics no_metrics = {};

static const struct kind_metrics *const metrics[KIND_COUNT] = {
#define X(id, name, installer, describer, which) [KIND_##id] = &which##_metrics,
	KINDS(X)
#undef X
};

static void reading_clear(void *data)
{
	struct reading *reading = data;

	g_free(reading->labels);
	g_free(reading->port);
	json_decref(reading->feed);
}

static void write_kind(GString *page, const struct model *model, enum kind kind)
{
	g_autoptr(GArray) readings = g_array_new(false, false, sizeof(struct reading));
	g_autoptr(GString) labels = g_string_new(NULL);

	g_array_set_clear_func(readings, reading_clear);
	hash_for_each(struct object, object, model_objects(model, kind)) {
		g_autofree char *inactive = report_inactive(object);
		struct reading reading = { .object = object, .active = !inactive };

		metrics[kind]->read(&reading, g_string_truncate(labels, 0));
		reading.labels = g_strdup(labels->str);
		g_array_append_val(readings, reading);
	}
	for (const struct family *family = metrics[kind]->families; family->name; family++) {
		exposition_family(page, family->name, family->help);
		array_for_each(struct reading, reading, readings)
			family->write(page, family, reading);
	}
}

static void write_node(GString *page)
{
	const struct dataplane_report node = report_dataplane();
	const struct slow_path_report *slow = &node.slow_path;
	const struct oam_counts oam = oam_counts();
	/* clang-format off */
	const struct {
		const char *name;
		const char *help;
		uint64_t value;
	} figures[] = {
		{ "dataplane_synced", "Whether the maps hold all that they should.", !node.fault },
		{ "dataplane_loads_total", "Times that the programs were loaded.", node.loads },
		{ "map_bytes", "Kernel memory that the maps take, estimated.", node.map_bytes },
		{ "fib_prefixes", "Prefixes in the FIB, over all tables.", node.prefixes },
		{ "fib_tables", "Routing tables in the FIB.", node.tables },
		{ "fib_adjacencies", "Adjacencies in the FIB.", node.adjacencies },
		{ "slow_path_packets_total", "Packets sent up to the daemon.", slow->received },
		{ "slow_path_icmp_errors_total", "ICMP errors sent.", slow->icmp_errors },
		{ "slow_path_icmp_suppressed_total", "ICMP errors that a rate limit withheld.", slow->icmp_suppressed },
		{ "slow_path_echo_replies_total", "Echo requests to a SID that were answered.", slow->echo_replies },
		{ "slow_path_fragmented_total", "Packets fragmented.", slow->fragmented },
		{ "slow_path_held_total", "Packets held until a neighbour was resolved.", slow->held },
		{ "slow_path_reassembled_total", "Packets reassembled at a SID.", slow->reassembled },
		{ "slow_path_too_big_accepted_total", "Packet Too Big messages about a segment list of this node.", slow->too_big_accepted },
		{ "slow_path_too_big_ignored_total", "Packet Too Big messages about a tunnel that were not believed.", slow->too_big_ignored },
		{ "path_mtus", "Segment lists with a learned MTU.", pmtus_count() },
		{ "oam_copies_total", "Packets copied to the daemon for their O-flag.", oam.copies },
		{ "oam_copies_suppressed_total", "Copies that the rate limit withheld.", oam.copies_suppressed },
		{ "lsp_ping_requests_total", "MPLS echo requests that reached the daemon.", oam.lsp_requests },
		{ "lsp_ping_replies_total", "MPLS echo replies sent.", oam.lsp_replies },
		{ "lsp_ping_malformed_total", "MPLS echo requests that were malformed.", oam.lsp_malformed },
		{ "lsp_ping_suppressed_total", "MPLS echo replies that the rate limit withheld.", oam.lsp_suppressed },
	};
	/* clang-format on */

	exposition_family(page, "build_info", "The version of srbpfd.");
	exposition_sample_with(page, "build_info", "", "version", SRBPF_VERSION, 1);
	for (size_t i = 0; i < G_N_ELEMENTS(figures); i++) {
		exposition_family(page, figures[i].name, figures[i].help);
		exposition_sample(page, figures[i].name, "", figures[i].value);
	}
	exposition_family(page, "drops_total", "Packets dropped, on all interfaces.");
	for (int reason = REASON_NONE + 1; reason < REASON_COUNT; reason++)
		exposition_sample_with(page, "drops_total", "", "reason", drop_reasons[reason].name,
				       node.drops[reason]);
}

void families_write(GString *page, const struct model *model, const bool omit[KIND_COUNT])
{
	write_node(page);
	usage_write(page, model);
	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		if (metrics[kind]->read && !omit[kind])
			write_kind(page, model, kind);
	monitor_families_write(page, model, !omit[KIND_POLICY]);
}
