// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Routes and next hops, as the real kernel adds, changes and removes them. */
#include "mirror_lab.h"

#define V4 "192.0.2.0/24"
#define V6 "2001:db8::/32"

static bool chain_is(uint32_t table, const char *prefix, const char *expected)
{
	struct route_key key = key_of(table, prefix);
	g_autofree char *text = chain_text(&key);

	return g_str_equal(text, expected);
}

static void expect_in(uint32_t table, const char *prefix, const char *expected)
{
	struct route_key key = key_of(table, prefix);
	g_autofree char *text = chain_text(&key);

	assert_string_equal(text, expected);
	assert_true(lab_comes_to_equal_kernel());
}

static void step(const char *commands, const char *prefix, const char *expected)
{
	ip(commands);
	expect_in(RT_TABLE_MAIN, prefix, expected);
}

/* The messages alone must get there. */
static void follow(const char *commands, const char *prefix, const char *expected)
{
	uint32_t generation = mirror_sync.generation;

	step(commands, prefix, expected);
	assert_int_equal(mirror_sync.generation, generation);
}

static const struct kernel_nexthops *nexthops_to(const char *prefix)
{
	struct route_key key = key_of(RT_TABLE_MAIN, prefix);

	assert_non_null(mirror_route(&key));
	return mirror_route(&key)->nexthops;
}

static void expect_hops(const char *prefix, const char *expected)
{
	g_autofree char *text = hops_text(nexthops_to(prefix));

	assert_string_equal(text, expected);
	assert_true(lab_comes_to_equal_kernel());
}

TEST(ipv4_rivals_keep_the_kernels_order)
{
	follow("route add " V4 " via 10.0.1.2", V4, "0: 10.0.1.2@11");
	follow("route append " V4 " via 10.0.1.3", V4, "0: 10.0.1.2@11; 0: 10.0.1.3@11");
	follow("route prepend " V4 " dev b", V4, "0: none@12; 0: 10.0.1.2@11; 0: 10.0.1.3@11");
	follow("route replace blackhole " V4, V4, "0: type 6; 0: 10.0.1.2@11; 0: 10.0.1.3@11");
	follow("route del " V4 " via 10.0.1.2", V4, "0: type 6; 0: 10.0.1.3@11");
	follow("route add " V4 " dev a metric 9\nroute del blackhole " V4, V4,
	       "0: 10.0.1.3@11; 9: none@11");
	follow("route replace " V4 " metric 9 proto bgp mtu 1400 dev b", V4,
	       "0: 10.0.1.3@11; 9: none@12 proto 186 mtu 1400");
	follow("route add " V4 " tos 0x10 dev a metric 20\nroute del " V4 " metric 9", V4,
	       "20: none@11 selective; 0: 10.0.1.3@11");
}

TEST(ipv4_routes_that_differ_only_in_their_source_are_two)
{
	follow("route add " V4 " dev a src 10.0.1.1\nroute append " V4 " dev a src 10.0.2.1", V4,
	       "0: none@11; 0: none@11");
	follow("route del " V4 " src 10.0.1.1", V4, "0: none@11");
	step("addr del 10.0.2.1/24 dev b", V4, "");
}

TEST(ipv6_hops_come_and_go_one_by_one)
{
	follow("route add " V6 " via fd02::2", V6, "1024: fd02::2@12");
	follow("route append " V6 " nexthop via fd01::2 weight 3", V6,
	       "1024: fd01::2@11*3 fd02::2@12");
	follow("route prepend " V6 " via fd01::3", V6, "1024: fd01::2@11*3 fd01::3@11 fd02::2@12");
	follow("route del " V6 " via fd02::2", V6, "1024: fd01::2@11*3 fd01::3@11");
	follow("route del " V6 " via fd01::3", V6, "1024: fd01::2@11");
	follow("route replace " V6 " nexthop via fd01::4 nexthop via fd02::4", V6,
	       "1024: fd01::4@11 fd02::4@12");
	follow("route del " V6, V6, "");
}

TEST(ipv6_rivals_keep_the_kernels_order)
{
	follow("route add " V6 " dev a\nroute prepend " V6 " via fd02::2", V6,
	       "1024: none@11; 1024: fd02::2@12");
	step("route replace " V6 " via fd02::3", V6, "1024: none@11; 1024: fd02::3@12");
	follow("route append " V6 " dev b pref high", V6,
	       "1024: none@12; 1024: none@11; 1024: fd02::3@12");
	follow("route add unreachable " V6 " metric 1\nroute del " V6 " dev a", V6,
	       "1: type 7; 1024: none@12; 1024: fd02::3@12");
}

TEST(gateways_tables_and_what_is_left_out)
{
	size_t count = mirror_route_count();

	ip("route add fe80:1::/64 dev a\nroute add ff05::/16 dev a\nroute add 239.0.0.0/8 dev a");
	assert_int_equal(mirror_route_count(), count);
	follow("route add 0.0.0.0/0 via inet6 fe80::2 dev a", "0.0.0.0/0", "0: fe80::2@11");
	follow("route add " V4 " nexthop via inet6 fd02::2 weight 256 nexthop via 10.0.1.2", V4,
	       "0: fd02::2@12*256 10.0.1.2@11");
	ip("route add " V6 " via fd01::2 table 4000000000");
	expect_in(4000000000, V6, "1024: fd01::2@11");
	assert_int_equal(mirror_route_count(), count + 3);
}

TEST(equal_hops_are_shared)
{
	ip("route add " V4 " via inet6 fd01::2\nroute add " V6 " via fd01::2");
	assert_ptr_equal(nexthops_to(V4), nexthops_to(V6));
}

TEST(one_address_on_two_links)
{
	ip("addr add 10.0.1.1/32 dev b");
	expect_in(RT_TABLE_LOCAL, "10.0.1.1/32", "0: none@11 type 2; 0: none@12 type 2");
	ip("addr del 10.0.1.1/24 dev a");
	expect_in(RT_TABLE_LOCAL, "10.0.1.1/32", "0: none@12 type 2");
}

TEST(silent_removals)
{
	step("route add " V4 " via 10.0.1.2\nlink set dev a down", V4, "");
	step("link set dev a up\nroute add " V4 " via 10.0.1.2", V4, "0: 10.0.1.2@11");
	step("addr del 10.0.1.1/24 dev a", V4, "");
	step("route add " V4 " via 10.0.2.2", V4, "0: 10.0.2.2@12");
	step("link del dev b", V4, "");
}

TEST(hops_die_and_revive)
{
	ip("route add " V4 " nexthop via 10.0.1.2 nexthop via 10.0.2.2\n"
	   "route add " V6 " nexthop via fd01::2 nexthop via fd02::2");
	step("link set dev a down", V4, "0: 10.0.2.2@12");
	expect_in(RT_TABLE_MAIN, V6, "1024: fd02::2@12");
	ip("link set dev a up");
	await(chain_is(RT_TABLE_MAIN, V6, "1024: fd01::2@11 fd02::2@12"));
	assert_true(chain_is(RT_TABLE_MAIN, V4, "0: 10.0.1.2@11 10.0.2.2@12"));

	ip("link set b-peer down");
	await(!is_running(12));
	assert_true(chain_is(RT_TABLE_MAIN, V4, "0: 10.0.1.2@11 10.0.2.2@12"));
	shell("echo 1 >/proc/sys/net/ipv4/conf/b/ignore_routes_with_linkdown");
	await(chain_is(RT_TABLE_MAIN, V4, "0: 10.0.1.2@11"));
}

static void check_objects(int compat_mode)
{
	const struct kernel_nexthops *group;

	shell("echo %d >/proc/sys/net/ipv4/nexthop_compat_mode", compat_mode);
	ip("nexthop add id 8 via fd01::2 dev a\nnexthop add id 9 via fd02::2 dev b\n"
	   "nexthop add id 1 group 8,3/9\nroute add " V6 " nhid 1");
	follow("route add " V4 " dev a\nroute append " V4 " nhid 1", V4, "0: none@11; 0: id 1");
	group = nexthops_to(V6);
	expect_hops(V6, "fd01::2@11*3 fd02::2@12");
	follow("nexthop replace id 9 via fd02::3 dev b", V4, "0: none@11; 0: id 1");
	expect_hops(V6, "fd01::2@11*3 fd02::3@12");
	ip("link set a-peer down");
	await(group->hops->len == 1);
	assert_ptr_equal(nexthops_to(V6), group);
	expect_hops(V6, "fd02::3@12");
	step("nexthop del id 9", V4, "0: none@11");
	expect_in(RT_TABLE_MAIN, V6, "");

	step("nexthop add id 2 blackhole\nroute replace " V4 " nhid 2", V4, "0: id 2 type 6");
	expect_hops(V4, "blackhole");
	step("nexthop replace id 2 via 10.0.2.2 dev b", V4, "0: id 2");
	expect_hops(V4, "10.0.2.2@12");
	step("link set dev b down", V4, "");
}

TEST(objects_in_compat_mode)
{
	check_objects(1);
}

TEST(objects_without_compat_mode)
{
	check_objects(0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		lab_test(ipv4_rivals_keep_the_kernels_order),
		lab_test(ipv4_routes_that_differ_only_in_their_source_are_two),
		lab_test(ipv6_hops_come_and_go_one_by_one),
		lab_test(ipv6_rivals_keep_the_kernels_order),
		lab_test(gateways_tables_and_what_is_left_out),
		lab_test(equal_hops_are_shared),
		lab_test(one_address_on_two_links),
		lab_test(silent_removals),
		lab_test(hops_die_and_revive),
		lab_test(objects_in_compat_mode),
		lab_test(objects_without_compat_mode),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
