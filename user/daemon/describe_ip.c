// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Interfaces, SIDs and routes as JSON. */
#include "command/parts.h"
#include "command/protocol.h"
#include "daemon/describers.h"

static void describe_srv6(const struct object *object, json_t *fields)
{
	if (!((const struct srv6 *)object)->hop_limit)
		json_object_set_new(fields, "hop_limit", json_integer(DEFAULT_HOP_LIMIT));
}

static void describe_interface(const struct object *object, json_t *fields)
{
	const struct interface *interface = (const struct interface *)object;
	struct port_report port = report_port(interface);
	struct port_traffic traffic = report_port_traffic(interface);
	uint64_t drops = 0;

	if (json_is_null(json_object_get(fields, "table")) && port.table)
		json_object_set_new(fields, "table", json_integer(port.table));
	json_object_set_new(
		fields, "hook",
		protocol_text(port.hook == HOOK_AUTO ? NULL : hook_mode_names[port.hook]));
	json_object_set_new(fields, "why", protocol_text(port.why && *port.why ? port.why : NULL));
	json_object_set_new(fields, "warning", protocol_text(port.warning));
	json_object_set_new(fields, "fault", protocol_text(port.fault));
	json_object_set_new(fields, "repairs", json_integer(port.repairs));
	json_object_set_new(fields, "detour", protocol_text(port.tc_fallback));

	put_traffic(fields, "rx_", traffic.rx);
	put_traffic(fields, "tx_", traffic.tx);
	put_traffic(fields, "passed_", traffic.passed);
	for (enum reason reason = 0; reason < REASON_COUNT; reason++)
		drops += traffic.drops[reason];
	json_object_set_new(fields, "drops", json_integer(drops));
}

static void describe_sid(const struct object *object, json_t *fields)
{
	const struct sid *sid = (const struct sid *)object;

	describe_target(&sid->target, fields);
	if (sid->behavior == BEHAVIOR_END_B6_ENCAPS_RED)
		json_object_set_new(fields, "mode",
				    json_string(encap_mode_choice(MODE_ENCAPS_RED).name));
}

static void describe_route(const struct object *object, json_t *fields)
{
	describe_target(&((const struct route *)object)->target, fields);
}

const struct describer srv6_describer = { .fields = describe_srv6 };
const struct describer interface_describer = { .fields = describe_interface };
const struct describer sid_describer = { .fields = describe_sid };
const struct describer route_describer = { .fields = describe_route };
