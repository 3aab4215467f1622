// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/l2/macs.h"

#include <bpf/bpf.h>

#include "base/collections.h"
#include "dataplane/fib/feature.h"
#include "dataplane/maps/loader.h"
#include "dataplane/maps/write_queue.h"

enum {
	BATCH = 2048
};

struct mac_item {
	struct mac_key key;
	struct mac_entry entry;
	struct member *member; /* NULL if it has left the bridge */
};

static bool purge_due;

/* Returns the learned addresses, without the static ones, as an array of struct mac_item. */
static GArray *read_learned(void)
{
	g_autofree struct mac_entry *entries = g_new(struct mac_entry, BATCH);
	g_autofree struct mac_key *keys = g_new(struct mac_key, BATCH);
	GArray *items = g_array_new(false, false, sizeof(struct mac_item));
	int fd = programs_map_fd("macs"), err = 0;
	uint32_t place = 0;

	for (void *from = NULL; !err; from = &place) {
		uint32_t count = BATCH;

		err = bpf_map_lookup_batch(fd, from, &place, keys, entries, &count, NULL);
		for (uint32_t i = 0; i < count && (!err || err == -ENOENT); i++) {
			struct mac_item item = { keys[i], entries[i],
						 member_at(entries[i].member) };

			if (item.member && item.member->bridge->index != item.key.bridge)
				item.member = NULL;
			if (item.entry.seen)
				g_array_append_val(items, item);
		}
	}
	return items;
}

static uint32_t age_of(const struct mac_item *item)
{
	return programs->settings->clock - item->entry.seen;
}

static bool is_circuit(const struct member *member)
{
	return !member_entry(member)->peer.half[0];
}

/* The clock ticks in whole seconds, so an age of N may be only just over N - 1. */
static bool has_expired(const struct mac_item *item)
{
	const struct member *member = item->member;

	return !member || age_of(item) > member->bridge->bridge->ageing ||
	       (is_circuit(member) && !member->match.node->usable);
}

static uint32_t *learned_count(uint32_t bridge)
{
	return &((struct bridge_entry *)pool_at(POOL_BRIDGES, bridge))->learned;
}

/*
 * Deletes the expired addresses and all those of `flushed`, which may be NULL, and counts each
 * bridge's addresses afresh. Returns how many of `flushed` it deleted.
 */
static size_t sweep(const struct bridge_state *flushed)
{
	g_autofree uint32_t *kept = g_new0(uint32_t, pool_capacity(POOL_BRIDGES));
	g_autoptr(GArray) items = read_learned();
	size_t deleted = 0;

	array_for_each(struct mac_item, item, items) {
		if (!has_expired(item) && item->member->bridge != flushed)
			kept[item->key.bridge]++;
		else if (bpf_map_delete_elem(programs_map_fd("macs"), &item->key) == 0)
			deleted += item->member && item->member->bridge == flushed;
	}
	hash_for_each(struct object, object, model_objects(installed_model(), KIND_BRIDGE)) {
		const struct bridge_state *bridge = object->installed;

		PUBLISH(*learned_count(bridge->index), kept[bridge->index]);
	}
	purge_due = false;
	return deleted;
}

void macs_learn(const struct member *member, const uint8_t *address, uint32_t age)
{
	uint32_t *learned = learned_count(member->bridge->index), now = programs->settings->clock;
	struct mac_entry entry = { member->index, now > age ? now - age : 1 };
	struct mac_key key = { .bridge = member->bridge->index };

	memcpy(key.mac, address, sizeof(key.mac));
	if (*learned < member->bridge->bridge->mac_limit &&
	    bpf_map_update_elem(programs_map_fd("macs"), &key, &entry, BPF_NOEXIST) == 0)
		__atomic_fetch_add(learned, 1, __ATOMIC_RELAXED);
}

void macs_purge_soon(void)
{
	purge_due = true;
}

static void macs_settle(void)
{
	if (purge_due)
		sweep(NULL);
}

/* Once a second. */
static void macs_age(void)
{
	if (g_hash_table_size(model_objects(installed_model(), KIND_BRIDGE)))
		sweep(NULL);
}

size_t macs_flush(const char *bridge)
{
	return sweep(bridge_named(bridge));
}

struct bridge_report report_bridge(const struct bridge *bridge)
{
	const struct bridge_state *state = bridge->object.installed;
	const struct bridge_entry *entry = pool_at(POOL_BRIDGES, state->index);

	return (struct bridge_report){ MIN(entry->learned, INT32_MAX), entry->not_learned };
}

/* Fills in the options that say where an address at `member` is. */
static void locate(struct mac *mac, const struct member *member)
{
	const struct object *object = member->match.claim.object;

	if (object->kind == KIND_PEER) {
		mac->peer = ((const struct peer *)object)->address;
	} else {
		g_strlcpy(mac->port, ((const struct xconnect *)object)->port, sizeof(mac->port));
		mac->vlan = ((const struct xconnect *)object)->vlan;
	}
}

static int by_bridge_and_address(const void *first, const void *second)
{
	const struct mac *a = first, *b = second;

	return strcmp(a->bridge, b->bridge) ?: memcmp(a->address, b->address, sizeof(a->address));
}

GArray *report_learned_macs(void)
{
	GArray *learned = g_array_new(false, false, sizeof(struct learned_mac));
	g_autoptr(GArray) items = read_learned();

	array_for_each(struct mac_item, item, items) {
		struct learned_mac one = { .mac.object.kind = KIND_MAC, .age = age_of(item) };

		if (!item->member)
			continue;
		one.mac.bridge = item->member->bridge->bridge->name;
		memcpy(one.mac.address, item->key.mac, sizeof(item->key.mac));
		locate(&one.mac, item->member);
		g_array_append_val(learned, one);
	}
	g_array_sort(learned, by_bridge_and_address);
	return learned;
}

static const struct member *member_of(const struct mac *mac)
{
	for (GList *item = bridge_named(mac->bridge)->members.head; item; item = item->next) {
		struct mac place = {};

		locate(&place, item->data);
		if (g_str_equal(place.port, mac->port) && place.vlan == mac->vlan &&
		    addr_equal(&place.peer, &mac->peer))
			return item->data;
	}
	return NULL;
}

static void install(struct object *object)
{
	const struct mac *mac = (const struct mac *)object;
	const struct member *member = member_of(mac);
	struct mac_key *key = object->installed ?: g_new(struct mac_key, 1);

	object->installed = key;
	key->bridge = bridge_named(mac->bridge)->index;
	memcpy(key->mac, mac->address, sizeof(key->mac));
	installer_follow(TOPIC_MEMBERS);
	write_queue_set(MAP_MACS, key, member ? member->index : 0);
}

static void uninstall(struct object *object)
{
	write_queue_set(MAP_MACS, object->installed, 0);
	g_free(object->installed);
}

static char *inactive(const struct object *object)
{
	const struct mac *mac = (const struct mac *)object;

	if (member_of(mac))
		return NULL;
	return g_strdup_printf("bridge %s has no such %s", mac->bridge,
			       mac->peer.family ? "peer" : "circuit");
}

/* For static addresses. */
const struct installer mac_installer = {
	.install = install,
	.uninstall = uninstall,
	.inactive = inactive,
};

const struct feature mac_feature = { .written = macs_settle, .tick = macs_age };
