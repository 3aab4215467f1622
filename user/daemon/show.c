// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The commands that show what is configured, and where a packet would go. */
#include "base/collections.h"
#include "daemon/config.h"
#include "daemon/describe.h"
#include "daemon/request.h"
#include "dataplane/dataplane.h"
#include "dataplane/report.h"

json_t *handle_show(struct request *request, GError **error)
{
	return describe_shown(&request->command, error);
}

json_t *handle_config_show(struct request *request, G_GNUC_UNUSED GError **error)
{
	json_t *lines = json_array();

	for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
		g_autoptr(GPtrArray) objects = model_sorted(config_model(), kind);

		for (unsigned int i = 0; i < objects->len; i++) {
			const struct object *object = objects->pdata[i];
			g_autofree char *line = g_strconcat(
				object->line,
				request->command.arguments.secrets ? object->secret : NULL, NULL);

			if (object->origin)
				continue;
			json_array_append_new(lines, json_pack("{ss ss}", "noun", nouns[kind]->name,
							       "line", line));
		}
	}
	return lines;
}

static json_t *hop_json(const struct hop_report *hop)
{
	return json_pack("{so so sI ss so}", "via",
			 protocol_text(hop->via.family ? addr_text(&hop->via).s : NULL), "dev",
			 protocol_text(hop->dev), "weight", (json_int_t)hop->weight, "state",
			 hop->state, "mac", protocol_text(*hop->mac ? hop->mac : NULL));
}

json_t *handle_route_get(struct request *request, GError **error)
{
	const struct arguments *arguments = &request->command.arguments;
	struct lookup_report report = { 0 };
	json_t *result;
	json_t *hops;

	if (!report_lookup(&arguments->table, &arguments->address, &report, error))
		return NULL;
	result = json_pack("{ss sI ss}", "address", addr_text(&arguments->address).s, "table",
			   (json_int_t)report.table, "action", report.action);
	if (report.prefix.addr.family)
		json_object_set_new(result, "prefix", json_string(prefix_text(&report.prefix).s));
	json_object_set_new(result, "object",
			    protocol_text(report.object ? report.object->line : NULL));

	hops = json_array();
	array_for_each(struct hop_report, hop, report.hops)
		json_array_append_new(hops, hop_json(hop));
	json_object_set_new(result, "hops", hops);
	g_array_unref(report.hops);
	return result;
}
