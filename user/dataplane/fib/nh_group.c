// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/nh_group.h"

static int with_backups;

static struct indirect_entry *indirect_of(const struct fwd_node *node)
{
	return pool_at(POOL_INDIRECTS, ref_index(node->ref));
}

/*
 * Walker's alias method. Each column stands for 1/count of the flows. A member that is owed less
 * than a column fills its own as far as it can, and one that is owed more takes the rest.
 */
void group_build(struct group_entry *group, const struct fwd_child *const *members,
		 unsigned int count)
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

/* Collects the children of the lowest tier that has a usable one; with `any`, usable or not. */
static unsigned int pick_tier(const struct fwd_node *node, bool any,
			      const struct fwd_child **members)
{
	uint32_t best = UINT32_MAX;
	unsigned int count = 0;

	for (unsigned int i = 0; i < node->child_count; i++) {
		const struct fwd_child *child = &node->children[i];

		if ((!any && !child->to->usable && !child->to->sticky) || child->tier > best)
			continue;
		if (child->tier < best)
			count = 0;
		best = child->tier;
		if (count < MAX_MEMBERS)
			members[count++] = child;
	}
	return count;
}

/*
 * If no child is usable, the first tier stays in use. Its packets are then dropped for the true
 * reason, and they prompt ARP or ND.
 */
static unsigned int pick_members(const struct nh_group *nh_group, const struct fwd_child **members)
{
	unsigned int count = pick_tier(&nh_group->node, false, members);

	return count || nh_group->otherwise ? count : pick_tier(&nh_group->node, true, members);
}

static void set_has_backups(struct nh_group *nh_group, bool has_backups)
{
	with_backups += has_backups - nh_group->has_backups;
	nh_group->has_backups = has_backups;
}

bool nh_groups_have_backups(void)
{
	return with_backups;
}

void nh_group_child_changed(struct fwd_node *node)
{
	struct nh_group *nh_group = (struct nh_group *)node;
	const struct fwd_child *members[MAX_MEMBERS];
	unsigned int count = pick_members(nh_group, members);
	ref_t next = count		 ? members[0]->to->ref :
		     nh_group->otherwise ?:
					   make_ref(REF_DROP, REASON_NO_ROUTE);

	set_has_backups(nh_group,
			node->child_count && (nh_group->otherwise ||
					      node->children[0].tier !=
						      node->children[node->child_count - 1].tier));
	if (nh_group->group)
		pool_retire(POOL_GROUPS, nh_group->group);
	nh_group->group = count > 1 ? pool_take(POOL_GROUPS) : 0;
	if (nh_group->group) {
		group_build(pool_at(POOL_GROUPS, nh_group->group), members, count);
		next = make_ref(REF_GROUP, nh_group->group);
	}
	PUBLISH(indirect_of(node)->next, next);
}

void nh_group_destroy(struct fwd_node *node)
{
	struct nh_group *nh_group = (struct nh_group *)node;

	if (nh_group->group)
		pool_retire(POOL_GROUPS, nh_group->group);
	set_has_backups(nh_group, false);
	pool_retire(POOL_INDIRECTS, ref_index(node->ref));
}

void nh_group_init(struct nh_group *nh_group)
{
	nh_group->node.ref = make_ref(REF_INDIRECT, pool_take(POOL_INDIRECTS));
	nh_group_child_changed(&nh_group->node);
}

static struct fwd_node *constant_nh_group(const struct fwd_child *children, unsigned int count,
					  uint32_t mtu)
{
	static const struct fwd_type type = {
		.child_changed = nh_group_child_changed,
		.destroy = nh_group_destroy,
	};
	g_autoptr(GArray) key = g_array_new(false, false, sizeof(uint32_t));
	struct fwd_node *node;

	g_array_append_val(key, mtu);
	for (unsigned int i = 0; i < count; i++) {
		g_array_append_val(key, children[i].to->ref);
		g_array_append_val(key, children[i].weight);
		g_array_append_val(key, children[i].tier);
	}
	node = fwd_find(&type, key->data, key->len * sizeof(uint32_t));
	if (node) {
		for (unsigned int i = 0; i < count; i++)
			fwd_release(children[i].to);
		return node;
	}
	node = fwd_new(&type, key->data, key->len * sizeof(uint32_t), sizeof(struct nh_group));
	nh_group_init((struct nh_group *)node);
	indirect_of(node)->mtu = mtu;
	fwd_set_children(node, children, count);
	return node;
}

struct fwd_node *nh_group_of(const struct fwd_child *children, unsigned int count)
{
	return count == 1 ? children[0].to : constant_nh_group(children, count, 0);
}

struct fwd_node *nh_group_with_mtu(struct fwd_node *next, uint32_t mtu)
{
	return constant_nh_group(&(struct fwd_child){ .to = next, .weight = 1 }, 1, mtu);
}
