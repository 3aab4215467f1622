// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Ethernet services as JSON. */
#include "base/collections.h"
#include "daemon/config.h"
#include "daemon/describe.h"
#include "daemon/describers.h"
#include "dataplane/l2/macs.h"

static void describe_xconnect(const struct object *object, json_t *fields)
{
	describe_target(&((const struct xconnect *)object)->target, fields);
}

static void describe_peer(const struct object *object, json_t *fields)
{
	describe_target(&((const struct peer *)object)->target, fields);
}

static void describe_bridge(const struct object *object, json_t *fields)
{
	struct bridge_report bridge = report_bridge((const struct bridge *)object);

	json_object_set_new(fields, "learned", json_integer(bridge.learned));
	json_object_set_new(fields, "not_learned", json_integer(bridge.not_learned));
}

static void describe_mac(G_GNUC_UNUSED const struct object *object, json_t *fields)
{
	json_object_set_new(fields, "static", json_true());
	json_object_set_new(fields, "age", json_null());
}

/* Static addresses and learned ones. */
static json_t *describe_macs(const struct command *filter, GError **error)
{
	const struct mac *key = (const struct mac *)filter->object;
	g_autoptr(GArray) learned = NULL;
	json_t *list;

	if (key->bridge && !bridge_exists(config_model(), key->bridge, error))
		return NULL;
	list = describe_all(KIND_MAC, filter);
	learned = report_learned_macs();
	array_for_each(struct learned_mac, entry, learned) {
		json_t *fields;

		if (command_differs(filter, &entry->mac.object))
			continue;
		fields = options_json(mac_noun.options, &entry->mac);
		json_object_update_new(fields,
				       json_pack("{sb sI sb sn}", "static", false, "age",
						 (json_int_t)entry->age, "active", true, "reason"));
		json_array_append_new(list, fields);
	}
	return list;
}

const struct describer xconnect_describer = { .fields = describe_xconnect };
const struct describer peer_describer = { .fields = describe_peer };
const struct describer bridge_describer = { .fields = describe_bridge };
const struct describer mac_describer = { .fields = describe_mac, .show = describe_macs };
