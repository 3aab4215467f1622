// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/condition.h"

static void destroy(struct way *way)
{
	size_t size = g_bytes_get_size(way->identity) - sizeof(uintptr_t);

	pool_retire_run(POOL_CONDITIONS, ref_index(way->ref), pool_run_for(POOL_CONDITIONS, size));
}

/* What a table will have for a packet is not known here, so a lookup is always worth a try. */
static struct way *make(struct condition_entry entry, struct way *hit, struct way *miss)
{
	static const struct way_type type = { .destroy = destroy };
	size_t size =
		entry.test == IF_ADDRESSES ? sizeof(entry) : offsetof(struct condition_entry, from);
	const struct branch branches[] = { { .to = hit, .weight = 1 },
					   { .to = miss, .weight = 1 } };
	struct way *way;

	entry.hit = hit ? hit->ref : 0;
	entry.miss = miss ? miss->ref : 0;
	way = way_find(&type, &entry, size);
	if (way) {
		way_release(hit);
		way_release(miss);
		return way;
	}
	way = way_new(&type, &entry, size, sizeof(*way));
	way->ref = make_ref(REF_CONDITION,
			    pool_take_run(POOL_CONDITIONS, pool_run_for(POOL_CONDITIONS, size)));
	memcpy(pool_at(POOL_CONDITIONS, ref_index(way->ref)), &entry, size);
	way->usable = way->insists = !hit;
	if (hit)
		way_set_branches(way, branches, G_N_ELEMENTS(branches));
	else
		way_keep(way, miss);
	return way;
}

static struct way *either(struct condition_entry entry, struct way *hit, struct way *miss)
{
	if (hit != miss)
		return make(entry, hit, miss);
	way_release(miss);
	return hit;
}

struct way *condition_way(enum condition_test test, uint32_t value, struct way *hit,
			  struct way *miss)
{
	return either((struct condition_entry){ .test = test, .value = value }, hit, miss);
}

struct masked_addr masked_addr_of(const struct prefix *prefix)
{
	struct masked_addr masked;
	struct addr mask = {};

	addr_set_bits(&mask, 0, MIN(prefix->len, 64), UINT64_MAX);
	addr_set_bits(&mask, 64, MAX(prefix->len, 64) - 64, UINT64_MAX);
	memcpy(&masked.prefix, prefix->addr.bytes, sizeof(masked.prefix));
	memcpy(&masked.mask, mask.bytes, sizeof(masked.mask));
	return masked;
}

struct way *condition_addresses(const struct prefix *from, const struct prefix *to, struct way *hit,
				struct way *miss)
{
	struct condition_entry entry = { .test = IF_ADDRESSES,
					 .from = masked_addr_of(from),
					 .to = masked_addr_of(to) };

	if (from->len || to->len)
		return either(entry, hit, miss);
	way_release(miss);
	return hit;
}

struct way *condition_routed(uint32_t table, struct way *miss)
{
	if (miss && miss->ref == make_ref(REF_DROP, REASON_NO_ROUTE))
		g_clear_pointer(&miss, way_release);
	return make((struct condition_entry){ .test = IF_ROUTED, .value = table }, NULL, miss);
}

struct way *condition_local(struct way *miss)
{
	return make((struct condition_entry){ .test = IF_LOCAL, .value = TABLE_MAIN }, NULL, miss);
}

uint32_t condition_leak_table(const struct way *way)
{
	const struct condition_entry *entry;

	if (ref_kind(way->ref) != REF_CONDITION)
		return 0;
	entry = pool_at(POOL_CONDITIONS, ref_index(way->ref));
	return entry->test == IF_ROUTED && !entry->miss ? entry->value : 0;
}
