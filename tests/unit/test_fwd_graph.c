// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The forwarding graph, judged by the map entries that it writes. Its leaves are stand-ins. */
#include "dataplane/fib/fwd_node.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#include "dataplane/fib/condition.h"
#include "dataplane/fib/nh_group.h"
#include "dataplane/maps/pool.h"

#define GROUP(...)                                             \
	nh_group_of((const struct fwd_child[]){ __VA_ARGS__ }, \
		    G_N_ELEMENTS(((const struct fwd_child[]){ __VA_ARGS__ })))

static int living_hops;

static void hop_destroy(struct fwd_node *node G_GNUC_UNUSED)
{
	living_hops--;
}

static char *hop_obstacle(const struct fwd_node *node)
{
	return node->usable ? NULL : g_strdup_printf("hop %u is down", ref_index(node->ref));
}

static ref_t hop_ref(uint32_t number)
{
	return make_ref(REF_ADJACENCY, number);
}

/* Returns a hold on a leaf that behaves as an adjacency does, and needs no link. */
static struct fwd_node *hop(uint32_t number)
{
	static const struct fwd_type type = { .obstacle = hop_obstacle, .destroy = hop_destroy };
	struct fwd_node *node = fwd_find(&type, &number, sizeof(number));

	if (!node) {
		node = fwd_new(&type, &number, sizeof(number), sizeof(*node));
		node->ref = hop_ref(number);
		node->usable = true;
		living_hops++;
	}
	return node;
}

static void set_hop(uint32_t number, bool up)
{
	struct fwd_node *node = hop(number);

	fwd_set_usable(node, up);
	fwd_release(node);
}

static struct fwd_child member(struct fwd_node *to, uint32_t tier)
{
	return (struct fwd_child){ .to = to, .weight = 1, .tier = tier };
}

static ref_t next_of(ref_t indirect)
{
	return ((const struct indirect_entry *)pool_at(POOL_INDIRECTS, ref_index(indirect)))->next;
}

/* The part of a group's flows that goes to `to`, by the rule of bpf/ip/nexthop.h. */
static double share_in(const struct group_entry *group, ref_t to)
{
	double share = 0;

	for (uint32_t i = 0; i < group->count; i++) {
		const struct group_column *column = &group->columns[i];
		double own = column->threshold / 0x1p32;

		share += (column->member == to) * own + (column->alias == to) * (1 - own);
	}
	return share / group->count;
}

static void assert_share(const struct fwd_node *node, uint32_t number, double wanted)
{
	ref_t next = next_of(node->ref);

	assert_int_equal(ref_kind(next), REF_GROUP);
	assert_float_equal(share_in(pool_at(POOL_GROUPS, ref_index(next)), hop_ref(number)), wanted,
			   1e-6);
}

static int set_up(void **state G_GNUC_UNUSED)
{
	pools_init();
	return 0;
}

/* A hold that was never released would keep a leaf alive. */
static int tear_down(void **state G_GNUC_UNUSED)
{
	pools_free();
	return living_hops || nh_groups_have_backups();
}

static void test_equal_nodes_are_one_node(void **state G_GNUC_UNUSED)
{
	struct fwd_node *nodes[] = {
		fwd_counted(7, GROUP(member(hop(1), 0), member(hop(2), 0))),
		fwd_counted(7, GROUP(member(hop(1), 0), member(hop(2), 0))),
		fwd_counted(8, GROUP(member(hop(1), 0), member(hop(2), 0))),
		fwd_counted(7, GROUP(member(hop(1), 0), member(hop(2), 1))),
		fwd_counted(7, GROUP(member(hop(1), 0), { .to = hop(2), .weight = 2 })),
	};

	assert_ptr_equal(nodes[0], nodes[1]);
	assert_int_equal(nodes[0]->holds, 2);
	assert_ptr_equal(nodes[0]->children->to, nodes[2]->children->to);
	for (size_t i = 2; i < G_N_ELEMENTS(nodes); i++)
		assert_int_not_equal(nodes[0]->ref, nodes[i]->ref);
	for (size_t i = 0; i < G_N_ELEMENTS(nodes); i++)
		fwd_release(nodes[i]);
}

static void test_the_last_release_frees_all_that_only_it_held(void **state G_GNUC_UNUSED)
{
	struct fwd_node *both = fwd_counted(1, GROUP(member(hop(1), 0), member(hop(2), 0)));
	struct fwd_node *second = fwd_counted(2, hop(2));

	fwd_keep(both, hop(3));
	fwd_release(fwd_hold(both));
	assert_int_equal(living_hops, 3);
	fwd_release(both);
	assert_int_equal(living_hops, 1);
	assert_int_equal(second->children->to->parents.length, 1);
	fwd_release(second);
	assert_int_equal(living_hops, 0);
}

/* A packet may still be on its way through it. */
static void test_a_freed_entry_stays_as_it_was(void **state G_GNUC_UNUSED)
{
	struct fwd_node *node = fwd_counted(1, hop(1));
	ref_t freed = node->ref;

	fwd_release(node);
	pools_unreferenced();
	node = fwd_counted(2, hop(2));
	assert_int_not_equal(node->ref, freed);
	assert_int_equal(((struct route_entry *)pool_at(POOL_ROUTES, ref_index(freed)))->next,
			 hop_ref(1));
	fwd_release(node);
}

static void test_usability_travels_up_and_so_does_its_cause(void **state G_GNUC_UNUSED)
{
	struct fwd_node *top =
		fwd_counted(1, fwd_counted(2, GROUP(member(hop(1), 0), member(hop(2), 0))));
	g_autofree char *why = NULL;

	set_hop(1, false);
	assert_true(top->usable);
	assert_null(fwd_obstacle(top));
	set_hop(2, false);
	assert_false(top->usable);
	why = fwd_obstacle(top);
	assert_string_equal(why, "hop 1 is down");
	set_hop(1, true);
	assert_true(top->usable);
	fwd_release(top);
}

static void test_only_the_lowest_usable_tier_is_taken(void **state G_GNUC_UNUSED)
{
	struct fwd_node *group =
		GROUP(member(hop(1), 0), { .to = hop(2), .weight = 3 }, member(hop(3), 1));

	assert_true(nh_groups_have_backups());
	assert_share(group, 1, 0.25);
	assert_share(group, 2, 0.75);
	set_hop(2, false);
	assert_int_equal(next_of(group->ref), hop_ref(1));
	set_hop(1, false);
	assert_int_equal(next_of(group->ref), hop_ref(3));
	/* With nothing usable, the primaries drop the packets for the true reason. */
	set_hop(3, false);
	assert_share(group, 2, 0.75);
	set_hop(2, true);
	assert_int_equal(next_of(group->ref), hop_ref(2));
	fwd_release(group);
}

/* These are how a policy heeds S-BFD, falls back, and drops upon invalid. */
static void test_closed_otherwise_and_sticky(void **state G_GNUC_UNUSED)
{
	struct fwd_node *first = fwd_counted(1, hop(1));
	struct fwd_node *group = GROUP(member(first, 0), member(hop(2), 1));
	ref_t drop = make_ref(REF_DROP, REASON_NO_POLICY);

	((struct nh_group *)group)->otherwise = drop;
	fwd_set_closed(first, true);
	assert_int_equal(next_of(group->ref), hop_ref(2));
	set_hop(2, false);
	assert_int_equal(next_of(group->ref), drop);
	first->sticky = true;
	set_hop(2, true);
	assert_int_equal(next_of(group->ref), first->ref);
	fwd_release(group);
}

/* Counts the words of all pools that differ from `before`, and brings that up to date. */
static unsigned int words_written(GByteArray *before)
{
	g_autoptr(GByteArray) now = g_byte_array_new();
	unsigned int count = 0;

	for (int id = 0; id < POOL_COUNT; id++)
		g_byte_array_append(now, pool_at(id, 0),
				    (char *)pool_at(id, pool_extent(id)) - (char *)pool_at(id, 0));
	for (unsigned int at = 0; at < now->len; at += sizeof(ref_t))
		count += at >= before->len ||
			 memcmp(now->data + at, before->data + at, sizeof(ref_t)) != 0;
	g_byte_array_append(g_byte_array_set_size(before, 0), now->data, now->len);
	return count;
}

static void test_a_failure_under_a_thousand_routes_is_one_write(void **state G_GNUC_UNUSED)
{
	g_autoptr(GPtrArray) routes = g_ptr_array_new_with_free_func((GDestroyNotify)fwd_release);
	g_autoptr(GByteArray) image = g_byte_array_new();
	struct fwd_node *standby = fwd_counted(2, hop(2));
	struct fwd_node *policy = GROUP(member(fwd_counted(1, hop(1)), 0), member(standby, 1));

	for (uint32_t counter = 1000; counter < 2000; counter++)
		g_ptr_array_add(routes, fwd_counted(counter, fwd_hold(policy)));
	words_written(image);
	set_hop(1, false);
	assert_int_equal(words_written(image), 1);
	assert_int_equal(next_of(policy->ref), standby->ref);
	set_hop(1, true);
	assert_int_equal(words_written(image), 1);
	set_hop(2, false);
	assert_int_equal(words_written(image), 0);
	fwd_release(policy);
}

static void test_every_member_gets_its_weight(void **state G_GNUC_UNUSED)
{
	static const int32_t heaviest[] = { 1, 3, 256, INT32_MAX - 1 };
	g_autoptr(GRand) dice = g_rand_new_with_seed(1);

	for (unsigned int round = 0; round < 4 * MAX_MEMBERS; round++) {
		unsigned int count = 1 + round / 4;
		struct fwd_node nodes[MAX_MEMBERS];
		struct fwd_child children[MAX_MEMBERS];
		const struct fwd_child *members[MAX_MEMBERS];
		struct group_entry group;
		double total = 0;

		for (unsigned int i = 0; i < count; i++) {
			nodes[i].ref = hop_ref(i);
			children[i].to = &nodes[i];
			children[i].weight = g_rand_int_range(dice, 1, heaviest[round % 4] + 1);
			members[i] = &children[i];
			total += children[i].weight;
		}
		group_build(&group, members, count);
		for (unsigned int i = 0; i < count; i++)
			assert_float_equal(share_in(&group, hop_ref(i)), children[i].weight / total,
					   1e-6);
	}
}

static void test_a_choice_that_decides_nothing_has_no_entry(void **state G_GNUC_UNUSED)
{
	struct fwd_node *nodes[] = {
		GROUP(member(hop(1), 0)),
		condition_node(IF_PORT, 3, hop(1), hop(1)),
		condition_addresses(&(struct prefix){}, &(struct prefix){}, hop(1), hop(2)),
	};

	for (size_t i = 0; i < G_N_ELEMENTS(nodes); i++) {
		assert_int_equal(nodes[i]->ref, hop_ref(1));
		fwd_release(nodes[i]);
	}
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_equal_nodes_are_one_node),
		TEST(test_the_last_release_frees_all_that_only_it_held),
		TEST(test_a_freed_entry_stays_as_it_was),
		TEST(test_usability_travels_up_and_so_does_its_cause),
		TEST(test_only_the_lowest_usable_tier_is_taken),
		TEST(test_closed_otherwise_and_sticky),
		TEST(test_a_failure_under_a_thousand_routes_is_one_write),
		TEST(test_every_member_gets_its_weight),
		TEST(test_a_choice_that_decides_nothing_has_no_entry),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
