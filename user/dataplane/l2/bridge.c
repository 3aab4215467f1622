// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/l2/bridge.h"

#include "base/collections.h"
#include "dataplane/l2/macs.h"
#include "dataplane/maps/write_queue.h"
#include "dataplane/port/replicator.h"

static GHashTable *members;

struct bridge_state *bridge_named(const char *name)
{
	return model_find_named(installed_model(), KIND_BRIDGE, name)->installed;
}

static struct bridge_entry *bridge_entry(const struct bridge_state *bridge)
{
	return pool_at(POOL_BRIDGES, bridge->index);
}

struct member *member_at(uint32_t index)
{
	return members ? g_hash_table_lookup(members, GUINT_TO_POINTER(index)) : NULL;
}

struct member_entry *member_entry(const struct member *member)
{
	return pool_at(POOL_MEMBERS, member->index);
}

GHashTable *members_by_identity(void)
{
	GHashTable *by_identity = g_hash_table_new(g_int64_hash, g_int64_equal);

	if (members)
		hash_for_each(struct member, member, members)
			g_hash_table_insert(by_identity, &member_entry(member)->identity, member);
	return by_identity;
}

static void set_peer(const struct member *member, uint32_t value)
{
	const struct member_entry *entry = member_entry(member);
	struct scoped_addr key = { .scope = member->bridge->index };

	memcpy(key.bytes, &entry->peer, sizeof(key.bytes));
	if (entry->peer.half[0])
		write_queue_set(MAP_PEERS, &key, value);
}

/* The member's own `sibling` stays as it is, for a frame that is being flooded just now. */
void member_leave(struct member *member)
{
	struct bridge_state *bridge = member->bridge;
	const GList *before = member->in_bridge.prev;
	uint32_t *link;

	if (!bridge)
		return;
	link = before ? &member_entry(before->data)->sibling : &bridge_entry(bridge)->first;
	PUBLISH(*link, member_entry(member)->sibling);
	PUBLISH(member_entry(member)->bridge, 0);
	set_peer(member, 0);
	g_queue_unlink(&bridge->members, &member->in_bridge);
	g_hash_table_remove(members, GUINT_TO_POINTER(member->index));
	pool_retire(POOL_MEMBERS, member->index);
	member->bridge = NULL;
	macs_purge_soon();
	installer_announce(TOPIC_MEMBERS);
}

static void enter(struct member *member, struct bridge_state *bridge,
		  const struct member_entry *entry)
{
	member->index = pool_take(POOL_MEMBERS);
	member->bridge = bridge;
	member->in_bridge = (GList){ .data = member };
	*member_entry(member) = *entry;
	member_entry(member)->bridge = bridge->index;
	member_entry(member)->sibling = bridge_entry(bridge)->first;
	PUBLISH(bridge_entry(bridge)->first, member->index);
	set_peer(member, member->index);

	g_queue_push_head_link(&bridge->members, &member->in_bridge);
	members = members ?: g_hash_table_new(NULL, NULL);
	g_hash_table_insert(members, GUINT_TO_POINTER(member->index), member);
	installer_announce(TOPIC_MEMBERS);
}

void member_join(struct member *member, const char *bridge, const struct member_entry *entry)
{
	struct member_entry whole = *entry;

	whole.next = member->match.node->ref;
	whole.flood = member->flood->ref;
	whole.identity =
		identity_with(object_identity(member->match.claim.object), bridge, strlen(bridge));
	replicator_want();
	if (member->bridge != bridge_named(bridge)) {
		member_leave(member);
		enter(member, bridge_named(bridge), &whole);
		return;
	}
	PUBLISH(member_entry(member)->next, whole.next);
	PUBLISH(member_entry(member)->flood, whole.flood);
	PUBLISH(member_entry(member)->fe2, whole.fe2);
}

static void install(struct object *object)
{
	struct bridge_state *bridge = object->installed;

	if (!bridge) {
		bridge = object->installed = g_new0(struct bridge_state, 1);
		bridge->index = pool_take(POOL_BRIDGES);
		bridge->ref = make_ref(REF_BRIDGE, bridge->index);
	}
	bridge->bridge = (const struct bridge *)object;
	PUBLISH(bridge_entry(bridge)->limit, bridge->bridge->mac_limit);
}

static void uninstall(struct object *object)
{
	struct bridge_state *bridge = object->installed;

	pool_retire(POOL_BRIDGES, bridge->index);
	g_free(bridge);
}

static char *inactive(const struct object *object G_GNUC_UNUSED)
{
	return replicator_obstacle();
}

const struct installer bridge_installer = {
	.install = install,
	.uninstall = uninstall,
	.inactive = inactive,
};
