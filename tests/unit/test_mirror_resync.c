// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Whatever happens, and whatever is lost on the way, the mirror ends equal to a fresh dump. */
#include "mirror_lab.h"

enum {
	BURST = 60000, /* messages: more than the queue holds */
	ROUNDS = 150,
};

static GRand *dice;

#define pick(...)                                           \
	((const char *[]){ __VA_ARGS__ })[g_rand_int_range( \
		dice, 0, G_N_ELEMENTS(((const char *[]){ __VA_ARGS__ })))]
#define route_verb() pick("add", "append", "prepend", "replace", "replace", "del", "del")

static void random_ipv4_route(GString *out)
{
	g_string_append_printf(out, "route %s %s", route_verb(), pick("192.0.2.0/24", "0.0.0.0/0"));
	g_string_append(out, pick("", "", "", " metric 5", " table 300", " tos 0x10"));
	g_string_append(out, pick("", "", "", " proto bgp", " mtu 1400", " src 10.0.2.1"));
	g_string_append(out,
			pick("", " dev a", " via 10.0.1.2", " via 10.0.2.2", " nhid 1", " nhid 3",
			     " nexthop via 10.0.1.2 weight 2 nexthop via 10.0.2.2"));
}

/* A dump hides a route that lies between two siblings, so the kinds get metrics of their own. */
static void random_ipv6_route(GString *out)
{
	g_string_append_printf(out, "route %s %s", route_verb(), pick("2001:db8::/32", "::/0"));
	g_string_append(out, pick("", " via fd01::2", " via fd01::3", " via fd02::2",
				  " nexthop via fd01::2 weight 2 nexthop via fd02::3", " metric 5",
				  " metric 5 dev a", " metric 5 dev b mtu 1400", " metric 5 nhid 1",
				  " metric 5 nhid 4"));
}

static void random_nexthop(GString *out)
{
	g_string_append(out,
			pick("nexthop replace id 1 group 4/5,2", "nexthop replace id 1 group 5",
			     "nexthop replace id 3 blackhole", "nexthop replace id 3 dev a",
			     "nexthop replace id 4 via fd01::2 dev a",
			     "nexthop replace id 4 via fd02::4 dev b",
			     "nexthop replace id 5 via fd02::2 dev b", "nexthop del id 4"));
}

static void random_upheaval(GString *out)
{
	g_string_append(out, pick("link set dev a down", "link set dev a up", "link set dev a up",
				  "link set dev a up\naddr replace fd01::1/64 dev a nodad",
				  "link set b-peer down", "link set b-peer up",
				  "link set b-peer up", "link set dev b mtu 1300",
				  "link set dev b mtu 1500", "addr del 10.0.2.1/24 dev b",
				  "addr add 10.0.2.1/24 dev b", "addr add 10.0.2.1/24 dev b"));
}

static char *random_commands(int count)
{
	static void (*const makers[])(GString *) = {
		random_ipv4_route, random_ipv4_route, random_ipv4_route, random_ipv6_route,
		random_ipv6_route, random_ipv6_route, random_nexthop,	 random_upheaval,
	};
	GString *out = g_string_new(NULL);

	while (count--) {
		makers[g_rand_int_range(dice, 0, G_N_ELEMENTS(makers))](out);
		g_string_append_c(out, '\n');
	}
	return g_string_free(out, false);
}

static void expect_convergence(const char *commands)
{
	mirror_catch_up();
	if (!lab_comes_to_equal_kernel())
		fail_msg("the mirror differs after:\n%s", commands);
}

TEST(random_changes)
{
	for (int round = 0; round < ROUNDS; round++) {
		g_autofree char *commands = random_commands(8);

		if (round % 30 == 0)
			shell("echo %d >/proc/sys/net/ipv4/nexthop_compat_mode", round / 30 % 2);
		try_ip(commands, true);
		expect_convergence(commands);
	}
	assert_true(lab.route_calls > ROUNDS);
}

static char *race; /* commands to run when the next dump reaches the observer */

static void start_race(G_GNUC_UNUSED int ifindex)
{
	g_autofree char *commands = mirror_sync.phase == PHASE_DUMP ? g_steal_pointer(&race) : NULL;

	if (commands)
		try_ip(commands, true);
}

/* The routes are dumped after these changes, so the replay makes each for a second time. */
TEST(random_changes_during_a_dump)
{
	mirror_observe(&(struct mirror_observer){ .link = start_race });
	for (int round = 0; round < ROUNDS; round++) {
		g_autofree char *commands = random_commands(8);

		race = g_strdup(commands);
		/* Gives the dump a difference to report. */
		((struct link *)mirror_link(1))->mtu = 0;
		mirror_sync.stale = true;
		mirror_catch_up();
		assert_null(race);
		expect_convergence(commands);
	}
}

TEST(a_resync_reports_only_differences)
{
	unsigned int calls;

	ip("route add 192.0.2.0/24 via 10.0.1.2\nroute prepend 192.0.2.0/24 via 10.0.1.3\n"
	   "route add 2001:db8::/32 nexthop via fd02::2 nexthop via fd01::2");
	calls = lab.route_calls;
	mirror_sync.stale = true;
	mirror_catch_up();
	assert_false(mirror_sync.stale);
	assert_int_equal(lab.route_calls, calls);
}

TEST(a_burst_overflows_the_queue)
{
	g_autoptr(GString) burst = g_string_new(NULL);
	size_t count = mirror_route_count();
	uint32_t generation = mirror_sync.generation;

	ip("link add name c type veth peer name d\naddr add fd09::1/128 dev b-peer nodad noprefixroute\n"
	   "neigh add 10.0.1.2 dev a lladdr 02:00:00:00:00:01\nnexthop add id 1 dev a\n"
	   "route add 192.0.2.0/24 nhid 1\nroute add 198.51.100.0/24 dev a\n"
	   "route append 198.51.100.0/24 dev b");
	await(g_hash_table_contains(lab.told, "route fd09::1/128 table 255"));
	for (int i = 0; i < BURST; i++)
		g_string_append_printf(burst, "route add 11.0.%d.%d/32 via 10.0.1.2\n", i >> 8,
				       i & 0xff);
	/* The messages about all these are lost. */
	g_string_append(burst,
			"link del dev c\naddr del fd09::1/128 dev b-peer\nnexthop del id 1\n"
			"neigh del 10.0.1.2 dev a\nroute del 11.0.0.0/32\n"
			"route del 198.51.100.0/24 dev a\nroute append 198.51.100.0/24 dev a\n"
			"rule add iif a lookup 9");
	ip(burst->str);
	assert_int_not_equal(mirror_sync.generation, generation);
	assert_int_equal(mirror_route_count(), count + BURST);
	assert_int_equal(mirror_ingress_table(mirror_link(11), AF_INET), 9);
	assert_true(lab_comes_to_equal_kernel());
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		lab_test(random_changes),
		lab_test(random_changes_during_a_dump),
		lab_test(a_resync_reports_only_differences),
		lab_test(a_burst_overflows_the_queue),
	};
	int failures;

	dice = g_rand_new_with_seed(atoi(g_getenv("SEED") ?: "8986"));
	failures = cmocka_run_group_tests(tests, NULL, NULL);
	g_rand_free(dice);
	return failures;
}
