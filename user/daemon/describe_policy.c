// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Policies, their paths and rules as JSON. */
#include "base/collections.h"
#include "command/parts.h"
#include "command/protocol.h"
#include "daemon/describe.h"
#include "daemon/describers.h"
#include "dataplane/sr/policy.h"

static void describe_rule(const struct object *object, json_t *fields)
{
	describe_target(&((const struct rule *)object)->target, fields);
}

static json_t *describe_list(const struct path *path, const struct list_report *report, bool active)
{
	struct target target = path_target(path, report->list);
	json_t *fields = options_json(segment_list_options, report->list);

	describe_target(&target, fields);
	json_object_del(fields, "mode");
	put_traffic(fields, "", report->traffic);
	describe_monitors(report->serial, fields);
	json_object_set_new(fields, "valid", json_boolean(!report->invalid));
	json_object_set_new(fields, "active", json_boolean(active && !report->invalid));
	json_object_set_new(fields, "reason",
			    protocol_text(report->invalid ?:
						  active  ? NULL :
							    "valid, but its path is not active"));
	return fields;
}

static void describe_path(const struct object *object, json_t *fields)
{
	g_autoptr(GArray) reports = report_lists((const struct path *)object);
	g_autofree char *inactive = report_inactive(object);
	json_t *lists = json_array();

	array_for_each(struct list_report, report, reports) {
		json_array_append_new(
			lists, describe_list((const struct path *)object, report, !inactive));
		g_free(report->invalid);
	}
	json_object_set_new(fields, "lists", lists);
}

/* The policy's own counter is its binding SID's. Its traffic is that of its lists. */
static void describe_policy(const struct object *object, json_t *fields)
{
	g_autoptr(GPtrArray) paths = report_paths((const struct policy *)object);
	json_t *described = json_array(), *list;
	struct traffic sum = {};
	size_t index;

	for (unsigned int i = 0; i < paths->len; i++) {
		json_t *path = describe(paths->pdata[i]);

		json_array_foreach(json_object_get(path, "lists"), index, list) {
			sum.packets += json_integer_value(json_object_get(list, "packets"));
			sum.bytes += json_integer_value(json_object_get(list, "bytes"));
		}
		json_array_append_new(described, path);
	}
	put_traffic(fields, "", sum);
	put_traffic(fields, "bsid_", report_traffic(object));
	json_object_set_new(fields, "paths", described);
}

const struct describer rule_describer = { .fields = describe_rule };
const struct describer path_describer = { .fields = describe_path };
const struct describer policy_describer = { .fields = describe_policy };
