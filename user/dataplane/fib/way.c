// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/way.h"

#include "dataplane/maps/drop_reason.h"

/* A binding SID can lead back to itself, so walks are bounded. */
enum {
	MAX_DEPTH = 24
};

static GHashTable *ways;

static GBytes *identity_of(const struct way_type *type, const void *key, size_t key_size)
{
	uintptr_t tag = (uintptr_t)type;
	uint8_t *bytes = g_malloc(sizeof(tag) + key_size);

	memcpy(bytes, &tag, sizeof(tag));
	memcpy(bytes + sizeof(tag), key, key_size);
	return g_bytes_new_take(bytes, sizeof(tag) + key_size);
}

struct way *way_find(const struct way_type *type, const void *key, size_t key_size)
{
	g_autoptr(GBytes) identity = identity_of(type, key, key_size);
	struct way *way = ways ? g_hash_table_lookup(ways, identity) : NULL;

	return way ? way_hold(way) : NULL;
}

void *way_new(const struct way_type *type, const void *key, size_t key_size, size_t size)
{
	struct way *way = g_malloc0(size);

	way->type = type;
	way->identity = identity_of(type, key, key_size);
	way->holds = 1;
	if (!ways)
		ways = g_hash_table_new(g_bytes_hash, g_bytes_equal);
	g_hash_table_insert(ways, way->identity, way);
	return way;
}

struct way *way_hold(struct way *way)
{
	way->holds++;
	return way;
}

static void free_branches(struct branch *branches, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		g_queue_unlink(&branches[i].to->parents, &branches[i].in_parents);
	for (unsigned int i = 0; i < count; i++)
		way_release(branches[i].to);
	g_free(branches);
}

void way_release(struct way *way)
{
	if (!way || --way->holds)
		return;
	if (way->type->destroy)
		way->type->destroy(way);
	g_hash_table_remove(ways, way->identity);
	g_bytes_unref(way->identity);
	free_branches(way->branches, way->branch_count);
	way_release(way->kept);
	g_free(way);
}

static void follow_branches(struct way *way)
{
	bool usable = false;

	if (way->type->branch_changed)
		way->type->branch_changed(way);
	for (unsigned int i = 0; i < way->branch_count; i++)
		usable |= way->branches[i].to->usable;
	way_set_usable(way, way->insists || (usable && !way->closed));
}

void way_set_closed(struct way *way, bool closed)
{
	way->closed = closed;
	follow_branches(way);
}

void way_keep(struct way *way, struct way *kept)
{
	way_release(way->kept);
	way->kept = kept;
}

void way_set_usable(struct way *way, bool usable)
{
	if (way->usable == usable)
		return;
	way->usable = usable;
	for (GList *parent = way->parents.head; parent; parent = parent->next)
		follow_branches(parent->data);
}

void way_set_branches(struct way *way, const struct branch *branches, unsigned int count)
{
	struct branch *old = way->branches;
	unsigned int old_count = way->branch_count;

	way->branches = g_memdup2(branches, count * sizeof(*branches));
	way->branch_count = count;
	for (unsigned int i = 0; i < count; i++) {
		way->branches[i].in_parents = (GList){ .data = way };
		g_queue_push_tail_link(&branches[i].to->parents, &way->branches[i].in_parents);
	}
	follow_branches(way);
	free_branches(old, old_count);
}

static char *obstacle_within(const struct way *way, int depth)
{
	char *first = way->type->obstacle ? way->type->obstacle(way) : NULL;

	if (first)
		return first;
	if (depth == 0)
		return g_strdup("its segments lead back to it");
	for (unsigned int i = 0; i < way->branch_count; i++) {
		g_autofree char *obstacle = obstacle_within(way->branches[i].to, depth - 1);

		if (!obstacle) {
			g_free(first);
			return NULL;
		}
		first = first ?: g_steal_pointer(&obstacle);
	}
	return first;
}

char *way_obstacle(const struct way *way)
{
	return obstacle_within(way, MAX_DEPTH);
}

static bool is_dead_end(ref_t ref)
{
	return ref_kind(ref) == REF_DROP || ref_kind(ref) == REF_KERNEL;
}

static void lead_to(struct way *way, struct way *next)
{
	if (next)
		way_set_branches(way, &(struct branch){ .to = next, .weight = 1 }, 1);
	else
		way->usable = !is_dead_end(way->ref);
}

static char *plain_obstacle(const struct way *way)
{
	return is_dead_end(way->ref) ? g_strdup(drop_reasons[ref_index(way->ref)].meaning) : NULL;
}

struct way *way_plain(ref_t ref, struct way *next)
{
	static const struct way_type type = { .obstacle = plain_obstacle };
	struct way *way = way_find(&type, &ref, sizeof(ref));

	if (way) {
		way_release(next);
		return way;
	}
	way = way_new(&type, &ref, sizeof(ref), sizeof(*way));
	way->ref = ref;
	lead_to(way, next);
	return way;
}

struct way *way_drop(enum reason reason)
{
	return way_plain(make_ref(REF_DROP, reason), NULL);
}

static const enum pool_id entry_pools[] = {
	[REF_SID] = POOL_SIDS,
	[REF_ROUTE] = POOL_ROUTES,
	[REF_LABEL] = POOL_STACKS,
	[REF_PUSH] = POOL_STACKS,
};

static void retire_entry(struct way *way)
{
	enum pool_id pool = entry_pools[ref_kind(way->ref)];
	size_t size = g_bytes_get_size(way->identity) - sizeof(uintptr_t);

	pool_retire_run(pool, ref_index(way->ref), pool_run_for(pool, size));
}

struct way *way_entry(enum ref_kind kind, const void *entry, size_t size, struct way *next)
{
	static struct way_type types[G_N_ELEMENTS(entry_pools)];
	struct way *way = way_find(&types[kind], entry, size);
	uint32_t index;

	if (way) {
		way_release(next);
		return way;
	}
	index = pool_take_run(entry_pools[kind], pool_run_for(entry_pools[kind], size));
	memcpy(pool_at(entry_pools[kind], index), entry, size);

	types[kind].destroy = retire_entry;
	way = way_new(&types[kind], entry, size, sizeof(*way));
	way->ref = make_ref(kind, index);
	lead_to(way, next);
	return way;
}

struct way *way_lookup(void)
{
	return way_entry(REF_ROUTE, &(struct route_entry){}, sizeof(struct route_entry), NULL);
}

struct way *way_counted(uint32_t counter, struct way *next)
{
	struct route_entry entry = { .next = next->ref, .counter = counter };

	return way_entry(REF_ROUTE, &entry, sizeof(entry), next);
}

struct way *way_obstructed(char **obstacle, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	*obstacle = *obstacle ?: g_strdup_vprintf(format, args);
	va_end(args);
	return NULL;
}
