// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The FIB's precedence and its resolvers, over a real kernel's routes and with no program loaded.
 */
#include "dataplane/fib/fib.h"

#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/resolver.h"
#include "dataplane/maps/pool.h"
#include "dataplane/maps/write_queue.h"
#include "mirror_lab.h"

static struct object sid = { KIND_SID, .line = "sid" }, route = { KIND_ROUTE, .line = "route" },
		     fed = { KIND_ROUTE, .line = "fed", .origin = "bgp" },
		     locator = { KIND_LOCATOR, .line = "locator" };

static int set_up(void **state)
{
	static const struct mirror_observer observer = {
		adjacencies_link_changed,
		adjacencies_neighbor_changed,
		fib_route_changed,
		on_nexthops,
		on_rules,
		resolvers_settle,
	};

	lab_setup(state);
	pools_init();
	fib_start(resolvers_route_changed);
	mirror_each_route(fib_route_changed);
	mirror_observe(&observer);
	return 0;
}

/* A hold that was never released would keep an adjacency alive. */
static int tear_down(void **state)
{
	fib_stop();
	adjacencies_stop();
	write_queue_free();
	pools_free();
	return lab_teardown(state) || adjacencies_count();
}

static void claim_prefix(struct fib_claim *claim, const char *prefix, struct fwd_node *node)
{
	struct route_key key = key_of(TABLE_MAIN, prefix);

	fib_claim(claim, key.table, &key.prefix, node ?: fwd_drop(REASON_INACTIVE));
	resolvers_settle();
}

static void assert_text(char *text, const char *wanted)
{
	g_autofree char *freed = text;

	assert_string_equal(freed ?: "", wanted);
}

static char *winner(const char *destination, bool steering)
{
	struct addr addr = addr_of(destination);
	struct fib_result result = fib_lookup(TABLE_MAIN, &addr, steering);
	const char *whose = "kernel";

	if (!result.node)
		return NULL;
	if (result.object)
		whose = result.object->line;
	else if (ref_kind(result.node->ref) == REF_LOCAL)
		whose = "host";
	fwd_release(result.node);
	return g_strdup_printf("%s /%u", whose, result.prefix.len);
}

/* Where the maps send a resolver's packets: a neighbour and its link, or nowhere. */
static char *next_hop(const struct fwd_node *resolver)
{
	ref_t ref = resolver->ref;
	struct neighbor_key to;

	while (ref_kind(ref) == REF_INDIRECT)
		ref = ((struct indirect_entry *)pool_at(POOL_INDIRECTS, ref_index(ref)))->next;
	if (ref_kind(ref) != REF_ADJACENCY)
		return NULL;
	to = scoped_to_neighbor(
		&((struct adjacency_entry *)pool_at(POOL_ADJACENCIES, ref_index(ref)))->to);
	return g_strdup_printf("%s@%d", addr_text(&to.addr).s, to.ifindex);
}

static struct fwd_node *resolver_of(const char *text)
{
	struct addr addr = addr_of(text);

	return resolver_get(&addr);
}

TEST(equal_prefixes_go_by_rank)
{
	struct fib_claim as_sid = { .rank = RANK_SID, .object = &sid };
	struct fib_claim as_route = { .rank = RANK_STEERING, .object = &route };
	struct fib_claim as_locator = { .rank = RANK_LOCATOR, .object = &locator };

	claim_prefix(&as_route, "fc00::1/128", NULL);
	claim_prefix(&as_locator, "fc00::1/128", NULL);
	claim_prefix(&as_sid, "fc00::1/128", NULL);
	ip("route add fc00::1/128 via fd01::2\n"
	   "addr add fc00::1/128 dev b nodad noprefixroute");
	await(g_hash_table_contains(lab.told, "route fc00::1/128 table 255"));
	assert_text(winner("fc00::1", true), "sid /128");
	assert_text(fib_rival(&as_route), "the same prefix goes to \"sid\"");
	fib_withdraw(&as_sid);
	assert_text(winner("fc00::1", true), "host /128");
	assert_text(fib_rival(&as_route), "its prefix is an address of this host");
	ip("addr del fc00::1/128 dev b");
	assert_text(winner("fc00::1", true), "route /128");
	assert_text(fib_rival(&as_route), "");
	assert_text(winner("fc00::1", false), "kernel /128");
	fib_withdraw(&as_route);
	assert_text(winner("fc00::1", true), "kernel /128");
	ip("route del fc00::1/128");
	assert_text(winner("fc00::1", true), "locator /128");
	fib_withdraw(&as_locator);
	assert_text(winner("fc00::1", true), "");
}

TEST(length_comes_before_rank_and_configuration_before_a_feed)
{
	struct fib_claim typed = { .rank = RANK_STEERING, .object = &route };
	struct fib_claim from_feed = { .rank = RANK_STEERING, .object = &fed };

	claim_prefix(&from_feed, "192.0.2.0/24", NULL);
	claim_prefix(&typed, "192.0.2.0/24", NULL);
	ip("route add 192.0.2.128/25 via 10.0.1.2");
	assert_text(winner("192.0.2.129", true), "kernel /25");
	assert_text(winner("192.0.2.1", true), "route /24");
	claim_prefix(&typed, "192.0.0.0/16", NULL);
	assert_text(winner("192.0.2.1", true), "fed /24");
	assert_text(winner("192.0.3.1", true), "route /16");
	fib_withdraw(&typed);
	fib_withdraw(&from_feed);
}

TEST(a_resolver_follows_the_longest_match_under_one_reference)
{
	struct fwd_node *resolver = resolver_of("fc00:0:3::"), *same = resolver_of("fc00:0:3::");
	struct fwd_node *above = fwd_counted(1, same);

	assert_ptr_equal(resolver, same);
	assert_text(fwd_obstacle(above), "no route to fc00:0:3::");
	assert_false(above->usable);
	ip("route add fc00::/16 via fd01::2");
	assert_text(next_hop(resolver), "fd01::2@11");
	assert_true(above->usable);
	ip("route add fc00:0:3::/48 via fd02::2");
	assert_text(next_hop(resolver), "fd02::2@12");
	ip("route replace blackhole fc00:0:3::/48");
	assert_text(next_hop(resolver), "");
	assert_false(above->usable);
	ip("route del fc00:0:3::/48");
	assert_text(next_hop(resolver), "fd01::2@11");
	fwd_release(resolver);
	fwd_release(above);
}

TEST(a_first_segment_is_not_steered_again)
{
	struct fib_claim steering = { .rank = RANK_STEERING, .object = &route };
	struct fib_claim plain = { .rank = RANK_PLAIN, .object = &route };
	struct fwd_node *resolver = resolver_of("fd01::7");

	assert_text(next_hop(resolver), "fd01::7@11");
	claim_prefix(&steering, "fd01::7/128", NULL);
	assert_text(next_hop(resolver), "fd01::7@11");
	claim_prefix(&plain, "fd01::/80",
		     adjacency_get(&(struct neighbor_key){ 12, addr_of("fd02::2"), {} }));
	assert_text(next_hop(resolver), "fd02::2@12");
	fwd_release(resolver);
	fib_withdraw(&steering);
	fib_withdraw(&plain);
}

TEST(a_lost_carrier_moves_a_resolver_to_the_other_next_hop)
{
	struct fwd_node *resolver = resolver_of("192.0.2.1");

	ip("route add 192.0.2.0/24 nexthop via 10.0.1.2 nexthop via 10.0.2.2");
	ip("link set a-peer down");
	await(!mirror_link(11)->up);
	assert_text(next_hop(resolver), "10.0.2.2@12");
	assert_true(resolver->usable);
	ip("link set b-peer down");
	await(!resolver->usable);
	fwd_release(resolver);
}

#define fib_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		fib_test(equal_prefixes_go_by_rank),
		fib_test(length_comes_before_rank_and_configuration_before_a_feed),
		fib_test(a_resolver_follows_the_longest_match_under_one_reference),
		fib_test(a_first_segment_is_not_steered_again),
		fib_test(a_lost_carrier_moves_a_resolver_to_the_other_next_hop),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
