// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/write_queue.h"

#include <bpf/bpf.h>
#include <errno.h>

#include "base/collections.h"
#include "base/error.h"
#include "dataplane/maps/loader.h"

static const struct {
	const char *name;
	size_t key_size;
	const char *holds;
	unsigned int limit;
} maps[QUEUED_MAP_COUNT] = {
#define X(id, name, key, holds, limit) [MAP_##id] = { name, sizeof(key), holds, limit },
	QUEUED_MAPS(X)
#undef X
};

/* Everything before `value` identifies the key, and is hashed. */
struct write {
	enum queued_map map;
	union {
		uint32_t number;
		struct root_key root;
		uint8_t bytes[sizeof(struct fib_key)];
	} key;
	uint32_t value;
};

static GArray *queue;
static bool keys_changed;
/* The last write of each key that the kernel refused. */
static GHashTable *refused;

DEFINE_HASH_KEY(write, uint8_t[offsetof(struct write, value)])

void write_queue_set(enum queued_map map, const void *key, uint32_t value)
{
	struct write write = { .map = map, .key.bytes = {}, .value = value };

	memcpy(&write.key, key, maps[map].key_size);
	if (!queue)
		queue = g_array_new(false, false, sizeof(write));
	g_array_append_val(queue, write);
	keys_changed |= map == MAP_KEYS;
}

static void set_unless_in(enum queued_map map, GHashTable *keys, GHashTable *others, uint32_t value)
{
	if (!keys)
		return;
	hash_for_each(void, key, keys)
		if (!others || !g_hash_table_contains(others, key))
			write_queue_set(map, key, value);
}

void write_queue_set_members(enum queued_map map, GHashTable *before, GHashTable *after)
{
	set_unless_in(map, after, before, true);
	set_unless_in(map, before, after, 0);
}

struct fib_key fib_key_of(uint32_t table, const struct prefix *prefix)
{
	struct fib_key key = { .prefix_len = FIB_TABLE_BITS + prefix->len, .table = table };

	memcpy(key.bytes, prefix->addr.bytes, sizeof(key.bytes));
	return key;
}

static int perform(const struct write *write, const int fds[QUEUED_MAP_COUNT])
{
	/* Only a MAC entry has a second word, the time it was seen. Zero makes it static. */
	uint32_t value[2] = { write->value };
	int err = 0;

	if (write->map == MAP_PORTS && write->key.number < DIRECT_IFINDEXES)
		PUBLISH(programs->settings->port_by_ifindex[write->key.number], write->value);
	else if (write->map == MAP_ROOTS && write->key.root.table < DIRECT_TABLES)
		PUBLISH(programs->settings
				->roots[2 * write->key.root.table + write->key.root.is_ip4],
			write->value);
	else if (write->map == MAP_LABELS)
		PUBLISH(programs->labels[write->key.number], write->value);
	else if (write->value)
		return bpf_map_update_elem(fds[write->map], write->key.bytes, value, BPF_ANY);
	else
		err = bpf_map_delete_elem(fds[write->map], write->key.bytes);
	return err == -ENOENT ? 0 : err;
}

static void perform_queue(const int fds[QUEUED_MAP_COUNT])
{
	array_for_each(struct write, write, queue) {
		if (g_hash_table_size(refused))
			g_hash_table_remove(refused, write);
		if (perform(write, fds))
			g_hash_table_add(refused, g_memdup2(write, sizeof(*write)));
	}
	g_clear_pointer(&queue, g_array_unref);
}

/* Stops at the first that fails again: a full map would refuse the rest too. */
static bool retry_refused(const int fds[QUEUED_MAP_COUNT], GError **error)
{
	GHashTableIter iter;
	struct write *write;

	g_hash_table_iter_init(&iter, refused);
	while (g_hash_table_iter_next(&iter, (void **)&write, NULL)) {
		int err = perform(write, fds);

		if (err == -E2BIG || err == -ENOSPC)
			return refuse(error, "more than the limit of %u %s", maps[write->map].limit,
				      maps[write->map].holds);
		if (err)
			return refuse(error, "cannot store %s: %s", maps[write->map].holds,
				      g_strerror(-err));
		g_hash_table_iter_remove(&iter);
	}
	return true;
}

bool write_queue_flush(GError **error)
{
	struct settings *settings = programs->settings;
	int fds[QUEUED_MAP_COUNT];
	bool complete;

	if (!refused)
		refused = g_hash_table_new_full(write_hash, write_equal, g_free, NULL);
	if (!queue && !g_hash_table_size(refused))
		return true;

	for (int map = 0; map < QUEUED_MAP_COUNT; map++)
		fds[map] = programs_map_fd(maps[map].name);
	if (queue)
		perform_queue(fds);
	complete = retry_refused(fds, error);
	PUBLISH(settings->generation, settings->generation + QUESTIONS);
	PUBLISH(settings->key_generation, settings->key_generation + keys_changed);
	keys_changed &= !complete;
	return complete;
}

void write_queue_free(void)
{
	g_clear_pointer(&queue, g_array_unref);
	g_clear_pointer(&refused, g_hash_table_unref);
}

struct scoped_addr scoped_from_neighbor(const struct neighbor_key *key)
{
	struct scoped_addr scoped = { .scope = key->ifindex,
				      .is_ip4 = key->addr.family == AF_INET };

	memcpy(scoped.bytes, key->addr.bytes, sizeof(scoped.bytes));
	return scoped;
}

struct neighbor_key scoped_to_neighbor(const struct scoped_addr *scoped)
{
	return (struct neighbor_key){
		.ifindex = (int)scoped->scope,
		.addr = addr_from(scoped->is_ip4 ? AF_INET : AF_INET6, scoped->bytes),
	};
}
