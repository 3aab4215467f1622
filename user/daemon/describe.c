// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/describe.h"

#include "base/collections.h"
#include "base/error.h"
#include "command/parts.h"
#include "command/protocol.h"
#include "daemon/config.h"
#include "daemon/describers.h"
#include "feed/demand.h"
#include "feed/feed.h"
#include "feed/protection.h"
#include "model/kind.h"
#include "model/label.h"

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
	json_object_set_new(fields, "detour", protocol_text(port.detour));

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

/* "label" is always the value on the wire. */
static void describe_segment(const struct object *object, json_t *fields)
{
	const char *context;
	label_t given = kinds[object->kind]->label(object, &context);
	uint32_t label = 0;

	label_resolve(given, model_mpls(config_model())->srgb, &label, NULL);
	json_object_set_new(fields, "label", json_integer(label));
	json_object_set_new(fields, "index",
			    given & LABEL_INDEX ? json_integer(given & LABEL_VALUE) : json_null());
}

static void describe_label(const struct object *object, json_t *fields)
{
	const struct label *label = (const struct label *)object;

	describe_segment(object, fields);
	describe_target(&label->target, fields);
	json_object_set_new(fields, "operation", json_string(label_operation(label)));
}

static void describe_template(const struct object *object, json_t *fields)
{
	json_object_set_new(fields, "policies",
			    json_integer(demand_count((const struct template *)object)));
}

/* What a kind shows beyond its options and its counters. */
static void (*const describers[KIND_COUNT])(const struct object *object, json_t *fields) = {
	[KIND_SRV6] = describe_srv6,
	[KIND_INTERFACE] = describe_interface,
	[KIND_BRIDGE] = describe_bridge,
	[KIND_TEMPLATE] = describe_template,
	[KIND_TI_LFA] = protection_describe_repairs,
	[KIND_MICROLOOP] = protection_describe_detours,
	[KIND_POLICY] = describe_policy,
	[KIND_PATH] = describe_path,
	[KIND_RULE] = describe_rule,
	[KIND_SID] = describe_sid,
	[KIND_ROUTE] = describe_route,
	[KIND_XCONNECT] = describe_xconnect,
	[KIND_PEER] = describe_peer,
	[KIND_MAC] = describe_mac,
	[KIND_LABEL] = describe_label,
	[KIND_PREFIX_SID] = describe_segment,
	[KIND_ADJ_SID] = describe_segment,
	[KIND_PEER_SID] = describe_segment,
	[KIND_MIRROR_SID] = describe_segment,
};

char *describe_inactive(const struct object *object, json_t *fields)
{
	g_autoptr(json_t) unwanted = NULL;

	if (object->kind != KIND_REFLECTOR && object->kind != KIND_FEED)
		return report_inactive(object);
	if (!fields) {
		unwanted = json_object();
		fields = unwanted;
	}
	if (object->kind == KIND_REFLECTOR)
		return describe_reflector((const struct reflector *)object, fields);
	return feed_describe((const struct feed *)object, fields);
}

json_t *describe(const struct object *object)
{
	const struct noun *noun = nouns[object->kind];
	json_t *fields = options_json(noun->options, object);

	if (report_is_counted(object->kind))
		put_traffic(fields, "", report_traffic(object));
	if (describers[object->kind])
		describers[object->kind](object, fields);
	if (!noun_is_settings(noun)) {
		g_autofree char *reason = describe_inactive(object, fields);

		json_object_set_new(fields, "origin", json_string(object->origin ?: "config"));
		json_object_set_new(fields, "active", json_boolean(!reason));
		json_object_set_new(fields, "reason", protocol_text(reason));
	}
	return fields;
}

json_t *describe_all(enum kind kind, const struct command *filter)
{
	g_autoptr(GPtrArray) objects = model_sorted(config_model(), kind);
	json_t *list = json_array();

	for (unsigned int i = 0; i < objects->len; i++)
		if (!filter || !command_differs(filter, objects->pdata[i]))
			json_array_append_new(list, describe(objects->pdata[i]));
	return list;
}

json_t *describe_missing(const struct object *key, GError **error)
{
	const char *noun = nouns[key->kind]->name;

	error_set(error, ERROR_REFUSED, "there is no %s %s; 'srbpf %s show' lists those that exist",
		  noun, key->name, noun);
	return NULL;
}
