// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/pool.h"

#include <glib.h>
#include <string.h>

#include "base/collections.h"
#include "dataplane/maps/grace.h"

enum {
	/* A growth reloads the programs, so it should be rare. */
	GROWTH = 4,
	SMALL_GROWTH = 8,
	SMALL_BYTES = 1 << 20,
	LEAST_GROWN = 64,
	USUAL_LEDGERS = 8,
	/* A grace period takes milliseconds, so it must win back one part in this many. */
	RECLAIM_SHARE = 4,
};

struct pool {
	const char *map;
	size_t stride;
	uint32_t overhang; /* left free at the end, since the programs reach for a whole entry */
	uint32_t capacity;
	uint32_t ceiling; /* the most that is sure to load: growth stops there first */
	uint32_t touched; /* entries from here on have never been taken */
	uint8_t *entries;
	bool in_map;
	GArray *retired; /* of struct run: maps may still refer to these */
	GArray *cooling; /* packets may still be reading these */
	uint32_t cooling_entries;
	GArray *spare[POOL_LONGEST_RUN + 1]; /* by length, where each begins; NULL until needed */
};

struct run {
	uint32_t index, count;
};

static struct pool pools[POOL_COUNT];
static bool mapped;

static void pool_init(struct pool *pool, const char *map, size_t entry_size, bool packed,
		      uint32_t capacity)
{
	size_t stride = packed ? PACKED_UNIT : array_stride(entry_size);

	*pool = (struct pool){
		.map = map,
		.stride = stride,
		.overhang = (entry_size - 1) / stride,
		.capacity = capacity,
		.ceiling = MAX_DIRECT_BYTES / stride,
		.touched = 1,
		.entries = g_malloc0_n(capacity, stride),
		.retired = g_array_new(false, false, sizeof(struct run)),
		.cooling = g_array_new(false, false, sizeof(struct run)),
	};
}

void pools_init(void)
{
#define X(id, map, entry, ...) pool_init(&pools[POOL_##id], map, sizeof(entry), __VA_ARGS__);
	POOLS(X)
#undef X
	mapped = false;
}

void pools_free(void)
{
	for (struct pool *pool = pools; pool < pools + POOL_COUNT; pool++) {
		if (!pool->in_map)
			g_free(pool->entries);
		g_array_unref(pool->retired);
		g_array_unref(pool->cooling);
		for (int count = 0; count <= POOL_LONGEST_RUN; count++)
			g_clear_pointer(&pool->spare[count], g_array_unref);
	}
}

static void move_entries(struct pool *pool, void *to, bool in_map)
{
	memcpy(to, pool->entries, pool->touched * pool->stride);
	if (!pool->in_map)
		g_free(pool->entries);
	pool->entries = to;
	pool->in_map = in_map;
}

static void move_to_heap(struct pool *pool)
{
	move_entries(pool, g_malloc_n(pool->capacity, pool->stride), false);
}

void pools_unmap(void)
{
	for (struct pool *pool = pools; pool < pools + POOL_COUNT; pool++)
		if (pool->in_map)
			move_to_heap(pool);
	mapped = false;
}

static void enlarge(struct pool *pool)
{
	/* Each counter's owner stands for a copy of the counter in every ledger. */
	size_t copies = pool == &pools[POOL_COUNTERS] ? USUAL_LEDGERS : 1;
	uint32_t factor =
		pool->capacity * pool->stride * copies < SMALL_BYTES ? SMALL_GROWTH : GROWTH;
	uint32_t grown = MAX(pool->capacity * factor, LEAST_GROWN);

	pool->capacity = pool->capacity < pool->ceiling ? MIN(grown, pool->ceiling) : grown;
	move_to_heap(pool);
}

/* Pools tend to fill together, so a small one that would soon be full grows in the same reload. */
static bool is_next(const struct pool *pool)
{
	return pool->capacity * pool->stride < SMALL_BYTES && pool->capacity > LEAST_GROWN &&
	       pool->capacity < pool->ceiling && pool->touched > pool->capacity / GROWTH;
}

static void grow(struct pool *full)
{
	for (struct pool *pool = pools; pool < pools + POOL_COUNT; pool++)
		if (pool == full || (mapped && is_next(pool)))
			enlarge(pool);
	pools_unmap();
}

static GArray *spare_of(struct pool *pool, uint32_t count)
{
	pool->spare[count] = pool->spare[count] ?: g_array_new(false, false, sizeof(uint32_t));
	return pool->spare[count];
}

static void reclaim(void)
{
	for (struct pool *pool = pools; pool < pools + POOL_COUNT; pool++) {
		array_for_each(struct run, run, pool->cooling)
			g_array_append_val(spare_of(pool, run->count), run->index);
		g_array_set_size(pool->cooling, 0);
		pool->cooling_entries = 0;
	}
}

static bool has_room(struct pool *pool, uint32_t count)
{
	return spare_of(pool, count)->len ||
	       pool->touched + count + pool->overhang <= pool->capacity;
}

uint32_t pool_take_run(enum pool_id id, uint32_t count)
{
	struct pool *pool = &pools[id];
	GArray *spare = spare_of(pool, count);
	uint32_t index;

	if (!has_room(pool, count) && pool->cooling_entries > pool->capacity / RECLAIM_SHARE &&
	    grace_wait())
		reclaim();
	if (!has_room(pool, count))
		grow(pool);
	if (spare->len) {
		index = g_array_index(spare, uint32_t, spare->len - 1);
		g_array_set_size(spare, spare->len - 1);
	} else {
		index = pool->touched;
		pool->touched += count;
	}
	memset(pool_at(id, index), 0, count * pool->stride);
	return index;
}

uint32_t pool_take(enum pool_id id)
{
	return pool_take_run(id, 1);
}

void *pool_at(enum pool_id id, uint32_t index)
{
	return pools[id].entries + index * pools[id].stride;
}

void pool_retire_run(enum pool_id id, uint32_t index, uint32_t count)
{
	struct run run = { index, count };

	g_array_append_val(pools[id].retired, run);
}

void pool_retire(enum pool_id id, uint32_t index)
{
	pool_retire_run(id, index, 1);
}

uint32_t pool_run_for(enum pool_id id, size_t size)
{
	return (size + pools[id].stride - 1) / pools[id].stride;
}

void pools_unreferenced(void)
{
	for (struct pool *pool = pools; pool < pools + POOL_COUNT; pool++) {
		array_for_each(struct run, run, pool->retired)
			pool->cooling_entries += run->count;
		g_array_append_vals(pool->cooling, pool->retired->data, pool->retired->len);
		g_array_set_size(pool->retired, 0);
	}
}

const char *pool_map_name(enum pool_id id)
{
	return pools[id].map;
}

uint32_t pool_extent(enum pool_id id)
{
	return pools[id].touched;
}

uint32_t pool_capacity(enum pool_id id)
{
	return pools[id].capacity;
}

void pool_set_ceiling(enum pool_id id, uint32_t ceiling)
{
	pools[id].ceiling = ceiling;
}

bool pools_are_mapped(void)
{
	return mapped;
}

void pools_map(void *const memory[POOL_COUNT])
{
	for (int id = 0; id < POOL_COUNT; id++)
		move_entries(&pools[id], memory[id], true);
	mapped = true;
}
