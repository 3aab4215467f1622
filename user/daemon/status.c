// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The commands that sum up the node: status and stats. */
#include <unistd.h>

#include "base/collections.h"
#include "daemon/config.h"
#include "daemon/describe.h"
#include "daemon/request.h"
#include "dataplane/report.h"
#include "dataplane/tracer.h"
#include "model/security.h"

#define OPEN_BOUNDARY \
	"an edge port has no domain block to guard, so other nodes' SIDs are in its reach: use 'domain add block PREFIX'"

static void count_objects(json_t *status)
{
	uint64_t inactive = 0;

	for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
		GHashTable *objects = model_objects(config_model(), kind);

		if (noun_is_settings(nouns[kind]))
			continue;
		protocol_put_number(status, nouns[kind]->plural, g_hash_table_size(objects));
		hash_for_each(struct object, object, objects) {
			g_autofree char *reason =
				report_may_stand_by(kind) ? NULL : describe_inactive(object, NULL);

			inactive += reason != NULL;
		}
	}
	protocol_put_number(status, "inactive", inactive);
}

json_t *handle_status(G_GNUC_UNUSED struct request *request, G_GNUC_UNUSED GError **error)
{
	struct dataplane_report report = report_dataplane();
	json_t *status = json_pack("{ss si}", "version", SRBPF_VERSION, "pid", getpid());
	bool open = boundary_is_open(config_model());
	uint64_t drops = 0;

	count_objects(status);
	protocol_put_number(status, "prefixes", report.prefixes);
	protocol_put_number(status, "tables", report.tables);
	protocol_put_number(status, "adjacencies", report.adjacencies);
	protocol_put_number(status, "map_bytes", report.map_bytes);
	protocol_put_number(status, "traces", tracers_count());
	protocol_put_number(status, "loads", report.loads);
	for (enum reason reason = 0; reason < REASON_COUNT; reason++)
		drops += report.drops[reason];
	protocol_put_number(status, "drops", drops);
	protocol_put_number(status, "max_segments", MAX_SEGMENTS);
	protocol_put_number(status, "max_sid_depth", MAX_LABELS);
	json_object_set_new(status, "fault", protocol_text(report.fault));
	json_object_set_new(status, "warning", protocol_text(open ? OPEN_BOUNDARY : NULL));
	return status;
}

static json_t *drops_json(const uint64_t *drops)
{
	json_t *list = json_array();

	for (enum reason reason = REASON_NONE + 1; reason < REASON_COUNT; reason++)
		json_array_append_new(list,
				      json_pack("{ss sI ss}", "reason", drop_reasons[reason].name,
						"packets", (json_int_t)drops[reason], "meaning",
						drop_reasons[reason].meaning));
	return list;
}

static json_t *slow_path_json(const struct slow_path_report *report)
{
	json_t *counts = json_object();

	protocol_put_number(counts, "received", report->received);
	protocol_put_number(counts, "icmp_errors", report->icmp_errors);
	protocol_put_number(counts, "icmp_suppressed", report->icmp_suppressed);
	protocol_put_number(counts, "echo_replies", report->echo_replies);
	protocol_put_number(counts, "fragmented", report->fragmented);
	protocol_put_number(counts, "held", report->held);
	protocol_put_number(counts, "reassembled", report->reassembled);
	protocol_put_number(counts, "too_big_accepted", report->too_big_accepted);
	protocol_put_number(counts, "too_big_ignored", report->too_big_ignored);
	return counts;
}

json_t *handle_stats(G_GNUC_UNUSED struct request *request, G_GNUC_UNUSED GError **error)
{
	struct dataplane_report report = report_dataplane();
	json_t *stats = json_object();

	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		if (kind == KIND_INTERFACE || report_is_counted(kind))
			json_object_set_new(stats, nouns[kind]->plural, describe_all(kind, NULL));
	json_object_set_new(stats, "drops", drops_json(report.drops));
	json_object_set_new(stats, "slow_path", slow_path_json(&report.slow_path));
	return stats;
}
