// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Links, addresses, neighbours and rules, against the real kernel. */
#include "mirror_lab.h"

static const char *told(const char *name)
{
	return g_hash_table_lookup(lab.told, name) ?: "";
}

static enum neighbor_state state_of(const struct neighbor_key *key)
{
	return mirror_neighbor(key) ? mirror_neighbor(key)->state : NEIGHBOR_UNKNOWN;
}

TEST(links_are_described_renamed_and_deleted)
{
	const struct link *link;

	ip("link set dev a down\nlink set dev a name c mtu 9000 address 02:00:00:00:00:07");
	link = mirror_link_named("c");
	assert_ptr_equal(link, mirror_link(11));
	assert_null(mirror_link_named("a"));
	assert_string_equal(link->kind, "veth");
	assert_memory_equal(link->mac, "\2\0\0\0\0\7", ETH_ALEN);
	assert_int_equal(link->lower, 21);
	assert_int_equal(link->lower_nsid, -1);
	assert_string_equal(told("link 11"), "c up 0 mtu 9000 10.0.1.1/24");
	ip("link del dev c");
	assert_null(mirror_link_named("c"));
	assert_string_equal(told("link 11"), "");
}

TEST(a_port_outlives_its_bridge)
{
	ip("link add name br index 30 type bridge\nlink set dev a master br\nrule add iif br lookup 7");
	assert_int_equal(mirror_link(11)->master, 30);
	assert_int_equal(mirror_ingress_table(mirror_link(11), AF_INET), 7);
	ip("link set dev a nomaster");
	assert_int_equal(mirror_link(11)->master, 0);
	assert_int_equal(mirror_link(11)->addresses->len, 2);
}

TEST(addresses_are_our_own_and_not_tentative)
{
	shell("cd /proc/sys/net/ipv6/conf/a && echo 1 >accept_dad && echo 100 >dad_transmits");
	ip("addr add fd09::1/64 dev a\n"
	   "addr add 10.9.9.1 peer 10.9.9.2 dev a\naddr add 10.9.9.1 peer 10.9.9.3 dev a");
	ip("addr del 10.9.9.1 peer 10.9.9.2 dev a");
	assert_string_equal(told("link 11"), "a up 1 mtu 1500 10.0.1.1/24 10.9.9.1/32 fd01::1/64");
}

TEST(neighbors_are_followed)
{
	struct neighbor_key key = { .ifindex = 11, .addr = addr_of("10.0.1.2") };

	ip("neigh add proxy 10.0.1.2 dev a");
	assert_null(mirror_neighbor(&key));
	ip("neigh add 10.0.1.2 dev a lladdr 02:00:00:00:00:01 nud stale");
	assert_int_equal(state_of(&key), NEIGHBOR_STALE);
	ip("neigh replace 10.0.1.2 dev a lladdr 02:00:00:00:00:02 nud reachable");
	assert_int_equal(state_of(&key), NEIGHBOR_VALID);
	assert_memory_equal(mirror_neighbor(&key)->mac, "\2\0\0\0\0\2", ETH_ALEN);
	assert_true(lab_comes_to_equal_kernel());
	ip("link set dev a down");
	assert_null(mirror_neighbor(&key));
}

TEST(soliciting_resolves_or_fails)
{
	struct neighbor_key key = { .ifindex = 11, .addr = addr_of("fe80::2") };

	shell("echo 100 >/proc/sys/net/ipv6/neigh/a/retrans_time_ms");
	for (int attempt = 0; attempt < 2; attempt++) {
		mirror_solicit(&key);
		event_base_loop(lab.loop, EVLOOP_NONBLOCK);
		assert_int_equal(state_of(&key), NEIGHBOR_RESOLVING);
		await(state_of(&key) == NEIGHBOR_FAILED);
	}
	ip("addr add fe80::1/64 dev a nodad\naddr add fe80::2/64 dev a-peer nodad");
	await(mirror_link(11)->addresses->len == 3 && mirror_link(21)->addresses->len);
	mirror_solicit(&key);
	await(state_of(&key) == NEIGHBOR_VALID);
	assert_memory_equal(mirror_neighbor(&key)->mac, mirror_link(21)->mac, ETH_ALEN);
}

TEST(soliciting_spares_entries_that_the_mirror_has_not_seen_yet)
{
	assert_true(
		try_ip("neigh add 10.0.1.2 dev a lladdr 02:00:00:00:00:01 nud permanent\n"
		       "neigh add 10.0.1.3 dev a lladdr 02:00:00:00:00:01 nud stale extern_learn",
		       false));
	mirror_solicit(&(struct neighbor_key){ .ifindex = 11, .addr = addr_of("10.0.1.2") });
	mirror_solicit(&(struct neighbor_key){ .ifindex = 11, .addr = addr_of("10.0.1.3") });
	shell("ip neigh show 10.0.1.2 | grep -q '02:00:00:00:00:01 PERMANENT'");
	shell("ip neigh show 10.0.1.3 | grep -q 'extern_learn *DELAY'");
}

TEST(rules_choose_the_ingress_table)
{
	const struct link *a = mirror_link(11);
	unsigned int calls = lab.rule_calls;

	ip("rule add pref 1 iif a from 10.0.0.0/8 lookup 1\nrule add pref 2 not iif a lookup 2\n"
	   "rule add pref 3 iif a fwmark 1 lookup 3\nrule add pref 4 iif a tos 0x10 lookup 4");
	assert_int_equal(mirror_ingress_table(a, AF_INET), RT_TABLE_MAIN);
	assert_true(lab.rule_calls > calls);
	calls = lab.rule_calls;
	ip("rule add pref 40000 iif a lookup 5");
	assert_int_equal(mirror_ingress_table(a, AF_INET), RT_TABLE_MAIN);
	ip("rule add pref 20 iif a lookup 6\nrule add pref 10 iif a lookup 1000");
	assert_int_equal(mirror_ingress_table(a, AF_INET), 1000);
	assert_int_equal(mirror_ingress_table(a, AF_INET6), RT_TABLE_MAIN);
	assert_int_equal(mirror_ingress_table(mirror_link(12), AF_INET), RT_TABLE_MAIN);
	ip("rule del pref 10");
	assert_int_equal(mirror_ingress_table(a, AF_INET), 6);
	assert_int_equal(lab.rule_calls, calls + 3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		lab_test(links_are_described_renamed_and_deleted),
		lab_test(a_port_outlives_its_bridge),
		lab_test(addresses_are_our_own_and_not_tentative),
		lab_test(neighbors_are_followed),
		lab_test(soliciting_resolves_or_fails),
		lab_test(soliciting_spares_entries_that_the_mirror_has_not_seen_yet),
		lab_test(rules_choose_the_ingress_table),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
