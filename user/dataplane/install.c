// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/install.h"

#include "base/collections.h"
#include "base/progress.h"
#include "dataplane/bridge.h"
#include "dataplane/domain.h"
#include "dataplane/ethernet.h"
#include "dataplane/hmac.h"
#include "dataplane/label.h"
#include "dataplane/macs.h"
#include "dataplane/policy.h"
#include "dataplane/port.h"
#include "dataplane/report.h"
#include "dataplane/route.h"
#include "dataplane/rule.h"
#include "dataplane/sid.h"
#include "dataplane/topology.h"
#include "dataplane/udp_tunnel.h"
#include "model/kind.h"

static const struct installer *const installers[KIND_COUNT] = {
	[KIND_SRV6] = &(const struct installer){ .announces = TOPIC_SRV6 },
	[KIND_MPLS] = &mpls_installer,
	[KIND_STRUCTURE] = &structure_installer,
	[KIND_INTERFACE] = &port_installer,
	[KIND_DOMAIN] = &domain_installer,
	[KIND_KEY] = &key_installer,
	[KIND_LOCATOR] = &locator_installer,
	[KIND_BRIDGE] = &bridge_installer,
	[KIND_ALGORITHM] = &topology_installer,
	[KIND_NODE] = &topology_installer,
	[KIND_LINK] = &link_installer,
	[KIND_TEMPLATE] = &template_installer,
	[KIND_TI_LFA] = &topology_installer,
	[KIND_MICROLOOP] = &topology_installer,
	[KIND_POLICY] = &policy_installer,
	[KIND_PATH] = &path_installer,
	[KIND_RULE] = &rule_installer,
	[KIND_REFLECTOR] = &(const struct installer){},
	[KIND_FEED] = &(const struct installer){},
	[KIND_SID] = &sid_installer,
	[KIND_ROUTE] = &route_installer,
	[KIND_XCONNECT] = &xconnect_installer,
	[KIND_PEER] = &peer_installer,
	[KIND_MAC] = &mac_installer,
	[KIND_VLAN] = &vlan_installer,
	[KIND_LABEL] = &label_installer,
	[KIND_PREFIX_SID] = &prefix_sid_installer,
	[KIND_ADJ_SID] = &label_installer,
	[KIND_PEER_SID] = &label_installer,
	[KIND_MIRROR_SID] = &label_installer,
};

static struct {
	const struct model *model;
	struct object *current;
	GHashTable *followers[TOPIC_COUNT];
	GHashTable *stale;
	uint64_t revision;
} state;

/* FNV-1a */
uint64_t identity_with(uint64_t identity, const void *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		identity = (identity ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3;
	return identity;
}

uint64_t object_identity(const struct object *object)
{
	const char *kind = kinds[object->kind]->singular;

	return identity_with(identity_with(0xcbf29ce484222325, kind, strlen(kind) + 1),
			     object->name, strlen(object->name));
}

const struct model *installed_model(void)
{
	return state.model;
}

void installer_follow(enum topic topic)
{
	if (state.current)
		g_hash_table_add(state.followers[topic], state.current);
}

void installer_announce(enum topic topic)
{
	hash_for_each(struct object, object, state.followers[topic])
		g_hash_table_add(state.stale, object);
	g_hash_table_remove_all(state.followers[topic]);
}

void installer_again(const struct object *object)
{
	g_hash_table_add(state.stale, (void *)object);
}

uint64_t install_revision(void)
{
	return state.revision;
}

static void forget(const struct object *object)
{
	state.revision++;
	for (int topic = 0; topic < TOPIC_COUNT; topic++)
		g_hash_table_remove(state.followers[topic], object);
	g_hash_table_remove(state.stale, object);
}

static void install(struct object *object)
{
	const struct installer *installer = installers[object->kind];

	forget(object);
	state.current = object;
	if (installer->install)
		installer->install(object);
	state.current = NULL;
	installer_announce(installer->announces);
}

static void uninstall(struct object *object)
{
	const struct installer *installer = installers[object->kind];

	forget(object);
	if (installer->uninstall)
		installer->uninstall(object);
	object->installed = NULL;
	installer_announce(installer->announces);
}

void install_model(const struct model *model)
{
	state.model = model;
	state.stale = g_hash_table_new(NULL, NULL);
	for (int topic = 0; topic < TOPIC_COUNT; topic++)
		state.followers[topic] = g_hash_table_new(NULL, NULL);
	for (int kind = 0; kind < KIND_COUNT; kind++)
		hash_for_each(struct object, object, model_objects(model, kind))
			install(object);
}

void uninstall_model(void)
{
	for (int kind = KIND_COUNT - 1; kind >= 0; kind--)
		hash_for_each(struct object, object, model_objects(state.model, kind))
			uninstall(object);
	for (int topic = 0; topic < TOPIC_COUNT; topic++)
		g_hash_table_unref(state.followers[topic]);
	g_hash_table_unref(state.stale);
}

bool install_check(const GArray *changes, GError **error)
{
	array_for_each(struct change, change, changes) {
		const struct installer *installer =
			change->new ? installers[change->new->kind] : NULL;

		if (installer && installer->check && !installer->check(change->new, error))
			return false;
	}
	return true;
}

/* What is new goes in before what is old goes out, and each after what it depends on. */
void install_changes(const GArray *changes)
{
	GSList *coming[KIND_COUNT] = {}, *going[KIND_COUNT] = {};
	size_t done = 0;

	for (unsigned int i = changes->len; i-- > 0;) {
		const struct change *change = &g_array_index(changes, struct change, i);
		struct object *object = change->new ?: change->old;
		GSList **list = &(change->new ? coming : going)[object->kind];

		*list = g_slist_prepend(*list, object);
		if (change->old)
			forget(change->old);
		if (change->old && change->new)
			change->new->installed = g_steal_pointer(&change->old->installed);
	}
	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		for (GSList **list = &coming[kind]; *list;
		     *list = g_slist_delete_link(*list, *list)) {
			progress("installing", done++, changes->len);
			install((*list)->data);
		}
	for (enum kind kind = KIND_COUNT; kind-- > 0;)
		for (GSList **list = &going[kind]; *list;
		     *list = g_slist_delete_link(*list, *list)) {
			progress("installing", done++, changes->len);
			uninstall((*list)->data);
		}
}

static int by_kind(const void *a, const void *b)
{
	return (int)((const struct object *)a)->kind - (int)((const struct object *)b)->kind;
}

void install_settle(void)
{
	while (g_hash_table_size(state.stale)) {
		g_autoptr(GList) stale = g_list_sort(g_hash_table_get_keys(state.stale), by_kind);

		for (GList *item = stale; item; item = item->next)
			install(item->data);
	}
}

char *report_inactive(const struct object *object)
{
	const struct installer *installer = installers[object->kind];

	return installer->inactive ? installer->inactive(object) : NULL;
}

bool report_is_counted(enum kind kind)
{
	return installers[kind]->counted;
}

bool report_may_stand_by(enum kind kind)
{
	return installers[kind]->stands_by;
}
