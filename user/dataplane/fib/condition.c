// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/condition.h"

static void destroy(struct fwd_node *node)
{
	size_t size = g_bytes_get_size(node->identity) - sizeof(uintptr_t);

	pool_retire_run(POOL_CONDITIONS, ref_index(node->ref), pool_run_for(POOL_CONDITIONS, size));
}

/*
 * With no `hit` the condition is a lookup. The daemon cannot know what the table will have for a
 * given packet, so such a node always counts as usable.
 */
static struct fwd_node *make(struct condition_entry entry, struct fwd_node *hit,
			     struct fwd_node *miss)
{
	static const struct fwd_type type = { .destroy = destroy };
	size_t size =
		entry.test == IF_ADDRESSES ? sizeof(entry) : offsetof(struct condition_entry, from);
	const struct fwd_child children[] = { { .to = hit, .weight = 1 },
					      { .to = miss, .weight = 1 } };
	struct fwd_node *node;

	entry.hit = hit ? hit->ref : 0;
	entry.miss = miss ? miss->ref : 0;
	node = fwd_find(&type, &entry, size);
	if (node) {
		fwd_release(hit);
		fwd_release(miss);
		return node;
	}
	node = fwd_new(&type, &entry, size, sizeof(*node));
	node->ref = make_ref(REF_CONDITION,
			     pool_take_run(POOL_CONDITIONS, pool_run_for(POOL_CONDITIONS, size)));
	memcpy(pool_at(POOL_CONDITIONS, ref_index(node->ref)), &entry, size);
	node->usable = node->always_usable = !hit;
	if (hit)
		fwd_set_children(node, children, G_N_ELEMENTS(children));
	else
		fwd_keep(node, miss);
	return node;
}

static struct fwd_node *either(struct condition_entry entry, struct fwd_node *hit,
			       struct fwd_node *miss)
{
	if (hit != miss)
		return make(entry, hit, miss);
	fwd_release(miss);
	return hit;
}

struct fwd_node *condition_node(enum condition_test test, uint32_t value, struct fwd_node *hit,
				struct fwd_node *miss)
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

struct fwd_node *condition_addresses(const struct prefix *from, const struct prefix *to,
				     struct fwd_node *hit, struct fwd_node *miss)
{
	struct condition_entry entry = { .test = IF_ADDRESSES,
					 .from = masked_addr_of(from),
					 .to = masked_addr_of(to) };

	if (from->len || to->len)
		return either(entry, hit, miss);
	fwd_release(miss);
	return hit;
}

struct fwd_node *condition_routed(uint32_t table, struct fwd_node *miss)
{
	if (miss && miss->ref == make_ref(REF_DROP, REASON_NO_ROUTE))
		g_clear_pointer(&miss, fwd_release);
	return make((struct condition_entry){ .test = IF_ROUTED, .value = table }, NULL, miss);
}

struct fwd_node *condition_local(struct fwd_node *miss)
{
	return make((struct condition_entry){ .test = IF_LOCAL, .value = TABLE_MAIN }, NULL, miss);
}

uint32_t condition_leak_table(const struct fwd_node *node)
{
	const struct condition_entry *entry;

	if (ref_kind(node->ref) != REF_CONDITION)
		return 0;
	entry = pool_at(POOL_CONDITIONS, ref_index(node->ref));
	return entry->test == IF_ROUTED && !entry->miss ? entry->value : 0;
}
