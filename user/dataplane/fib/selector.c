// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/selector.h"

static int with_backups;

static struct cell_entry *cell_of(const struct way *way)
{
	return pool_at(POOL_CELLS, ref_index(way->ref));
}

/*
 * Walker's alias method. Each column stands for 1/count of the flows. A member that is owed less
 * than a column fills its own as far as it can, and one that is owed more takes the rest.
 */
void group_build(struct group_entry *group, const struct branch *const *members, unsigned int count)
{
	uint64_t owed[MAX_MEMBERS], column = 0;
	bool filled[MAX_MEMBERS] = {};

	group->count = count;
	for (unsigned int i = 0; i < count; i++) {
		ref_t ref = members[i]->to->ref;

		column += members[i]->weight;
		owed[i] = (uint64_t)members[i]->weight * count;
		group->columns[i] = (struct group_column){ .member = ref, .alias = ref };
	}
	for (;;) {
		unsigned int poor = 0, rich = 0;

		while (poor < count && (filled[poor] || owed[poor] >= column))
			poor++;
		while (rich < count && owed[rich] <= column)
			rich++;
		if (poor == count || rich == count)
			return;
		group->columns[poor].threshold = ((unsigned __int128)owed[poor] << 32) / column;
		group->columns[poor].alias = members[rich]->to->ref;
		owed[rich] -= column - owed[poor];
		filled[poor] = true;
	}
}

static unsigned int pick_tier(const struct way *way, bool any, const struct branch **members)
{
	uint32_t best = UINT32_MAX;
	unsigned int count = 0;

	for (unsigned int i = 0; i < way->branch_count; i++) {
		const struct branch *branch = &way->branches[i];

		if ((!any && !branch->to->usable && !branch->to->sticky) || branch->tier > best)
			continue;
		if (branch->tier < best)
			count = 0;
		best = branch->tier;
		if (count < MAX_MEMBERS)
			members[count++] = branch;
	}
	return count;
}

/* With none usable, all stay: their packets are dropped for the true reason, and prompt ND. */
static unsigned int pick_members(const struct selector *selector, const struct branch **members)
{
	unsigned int count = pick_tier(&selector->way, false, members);

	return count || selector->otherwise ? count : pick_tier(&selector->way, true, members);
}

static void set_has_backups(struct selector *selector, bool has_backups)
{
	with_backups += has_backups - selector->has_backups;
	selector->has_backups = has_backups;
}

bool selectors_have_backups(void)
{
	return with_backups;
}

void selector_branch_changed(struct way *way)
{
	struct selector *selector = (struct selector *)way;
	const struct branch *members[MAX_MEMBERS];
	unsigned int count = pick_members(selector, members);
	ref_t next = count		 ? members[0]->to->ref :
		     selector->otherwise ?:
					   make_ref(REF_DROP, REASON_NO_ROUTE);

	set_has_backups(selector,
			way->branch_count && (selector->otherwise ||
					      way->branches[0].tier !=
						      way->branches[way->branch_count - 1].tier));
	if (selector->group)
		pool_retire(POOL_GROUPS, selector->group);
	selector->group = count > 1 ? pool_take(POOL_GROUPS) : 0;
	if (selector->group) {
		group_build(pool_at(POOL_GROUPS, selector->group), members, count);
		next = make_ref(REF_GROUP, selector->group);
	}
	PUBLISH(cell_of(way)->next, next);
}

void selector_destroy(struct way *way)
{
	struct selector *selector = (struct selector *)way;

	if (selector->group)
		pool_retire(POOL_GROUPS, selector->group);
	set_has_backups(selector, false);
	pool_retire(POOL_CELLS, ref_index(way->ref));
}

void selector_init(struct selector *selector)
{
	selector->way.ref = make_ref(REF_CELL, pool_take(POOL_CELLS));
	selector_branch_changed(&selector->way);
}

static struct way *constant_selector(const struct branch *branches, unsigned int count,
				     uint32_t mtu)
{
	static const struct way_type type = {
		.branch_changed = selector_branch_changed,
		.destroy = selector_destroy,
	};
	g_autoptr(GArray) key = g_array_new(false, false, sizeof(uint32_t));
	struct way *way;

	g_array_append_val(key, mtu);
	for (unsigned int i = 0; i < count; i++) {
		g_array_append_val(key, branches[i].to->ref);
		g_array_append_val(key, branches[i].weight);
		g_array_append_val(key, branches[i].tier);
	}
	way = way_find(&type, key->data, key->len * sizeof(uint32_t));
	if (way) {
		for (unsigned int i = 0; i < count; i++)
			way_release(branches[i].to);
		return way;
	}
	way = way_new(&type, key->data, key->len * sizeof(uint32_t), sizeof(struct selector));
	selector_init((struct selector *)way);
	cell_of(way)->mtu = mtu;
	way_set_branches(way, branches, count);
	return way;
}

struct way *selector_of(const struct branch *branches, unsigned int count)
{
	return count == 1 ? branches[0].to : constant_selector(branches, count, 0);
}

struct way *selector_with_mtu(struct way *next, uint32_t mtu)
{
	return constant_selector(&(struct branch){ .to = next, .weight = 1 }, 1, mtu);
}
