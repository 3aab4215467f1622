// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The command language: what is accepted, how it is spelt back, and what is refused. */
#include "language.h"

#include "base/error.h"
#include "cli/help.h"

static const struct {
	const char *typed, *name, *line;
} accepted[] = {
	{ "SID ADD FC00:0:0::0001/128 end", "fc00::1", "sid add fc00::1 End" },
	{ "sid add fc00:1::/64 table 254 END.dt46", "fc00:1::/64",
	  "sid add fc00:1::/64 End.DT46 table main" },
	{ "sid replace fc00::1 End.X dev a via fe80::1 weight 1 via fe80::2 weight 3 dev b",
	  "fc00::1", "sid add fc00::1 End.X via fe80::1 dev a via fe80::2 dev b weight 3" },
	{ "sid add fc00::1 End.DX4 via 192.0.2.1 dev via", "fc00::1",
	  "sid add fc00::1 End.DX4 via 192.0.2.1 dev via" },
	{ "route add 10.0.0.0/8 table 254 segments fc00::1 mode encaps", "10.0.0.0/8",
	  "route add 10.0.0.0/8 segments fc00::1" },
	{ "route add table MAIN 10.0.0.1 segments fc00::1, fc00::2 , fc00::3", "10.0.0.1/32",
	  "route add 10.0.0.1/32 segments fc00::1,fc00::2,fc00::3" },
	{ "route add ::/0 source fc00::9 mode ENCAPS.RED segments fc00::1 table Red",
	  "::/0 table Red",
	  "route add ::/0 table Red segments fc00::1 mode encaps.red source fc00::9" },
	{ "interface add table transit mode auto role core table main", "table",
	  "interface add table role core table main transit" },
	{ "locator add 'my site' fc00::/48 algorithm 0 block 32", "\"my site\"",
	  "locator add \"my site\" fc00::/48 block 32" },
	{ "srv6 set hop-limit 007", "", "srv6 set hop-limit 7" },
};

static const struct {
	const char *typed;
	const char *message;
} rejected[] = {
	{ "rotue show", "'rotue'; did you mean 'route'?" },
	{ "xyzzy", "expected srv6, mpls, " },
	{ "interface shwo", "did you mean 'show'?" },
	{ "sid delete fc00::1", "did you mean 'del'?" },
	{ "sid frobnicate", "expected add, replace, del or show" },
	{ "sid add", "missing SID" },
	{ "sid add fc00::1", "missing BEHAVIOR" },
	{ "sid add fc00::1 Edn", "did you mean 'End'?" },
	{ "sid add fc00::g End", "'fc00::g' is not an IP address" },
	{ "sid add fc00::/129 End", "from 0 to 128" },
	{ "sid add fc00::1/64 End", "host bits set; did you mean fc00::/64?" },
	{ "sid add 10.0.0.1 End", "must be IPv6" },
	{ "sid add ff02::1 End", "not a routable unicast" },
	{ "sid add fc00::1 End table 1", "End takes no table" },
	{ "sid add fc00::1 End via fe80::1 dev a", "End takes no next hop" },
	{ "sid add fc00::1 End.DT4", "needs a table" },
	{ "sid add fc00::1 End.T table", "'table' needs a value" },
	{ "sid add fc00::1 End.T table 1 table 2", "given twice" },
	{ "sid add fc00::1 End.T table 0", "from 1 to 4294967295" },
	{ "sid add fc00::1 End.T table 4294967296", "from 1 to 4294967295" },
	{ "sid add fc00::1 End.T table -1", "'-1'" },
	{ "sid add fc00::1 End.T table 255", "local addresses" },
	{ "sid add fc00::1 End.X", "needs a next hop" },
	{ "sid add fc00::1 End.X via fe80::1 via fe80::2 dev a", "missing dev NAME" },
	{ "sid add fc00::1 End.X via 192.0.2.1 dev a", "takes IPv6 next hops" },
	{ "sid add fc00::1 End.DX6 via 192.0.2.1 dev a", "takes IPv6 next hops" },
	{ "sid add fc00::1 End.DX4 via fe80::1 dev a", "takes IPv4 next hops" },
	{ "sid add fc00::1 End.X via fe80::1 dev a weight 0", "from 1 to 65535" },
	{ "sid add fc00::1 End.X via fe80::1 dev a via fe80::1 dev a", "twice" },
	{ "sid del fc00::1 End", "'End'" },
	{ "route add 10.0.0.0/8", "missing segments" },
	{ "route add default segments fc00::1", "0.0.0.0/0 or ::/0" },
	{ "route add ::/0 segmnets fc00::1", "did you mean 'segments'?" },
	{ "route add ::/0 segments fc00::1,,fc00::2", "stray comma" },
	{ "route add ::/0 segments 192.0.2.1", "must be IPv6" },
	{ "route get 10.0.0.0/8", "leave out the prefix length" },
	{ "interface add eth0", "missing role core|edge" },
	{ "interface add 0123456789abcdef role core", "limit is 15 bytes" },
	{ "interface add a/b role core", "cannot name an interface" },
	{ "locator add \x1b[2J fc00::/48", "'\\x1b[2J' is not a name" },
	{ "locator add a fc00::/48 block 49", "longer than" },
	{ "locator add a fc00::/48 function 81", "does not fit" },
	{ "locator add \"a fc00::/48", "closing \" is missing" },
	{ "srv6 set hop-limit 18446744073709551617", "from 1 to 255" },
	{ "apply", "missing FILE" },
	{ "apply --dryrun a.conf", "'--dryrun'" },
};

static void test_accepted(G_GNUC_UNUSED void **state)
{
	for (size_t i = 0; i < G_N_ELEMENTS(accepted); i++) {
		struct object *object = object_of(accepted[i].typed);

		assert_string_equal(object->name, accepted[i].name);
		assert_string_equal(object->line, accepted[i].line);
		object_free(object);
	}
}

static void test_rejected(G_GNUC_UNUSED void **state)
{
	for (size_t i = 0; i < G_N_ELEMENTS(rejected); i++) {
		g_auto(command_t) command = { 0 };
		g_autoptr(GError) error = NULL;

		parse_line(rejected[i].typed, &command, &error);
		assert_mentions(error, rejected[i].message);
		assert_int_equal(error->code, ERROR_USAGE);
	}
}

static void assert_limit(const char *start, const char *item, int limit, const char *message)
{
	g_autoptr(GString) line = g_string_new(start);
	g_auto(command_t) command = { 0 };
	g_autoptr(GError) error = NULL;

	for (int i = 2; i <= limit; i++)
		g_string_append_printf(line, "%s%d", item, i);
	object_free(object_of(line->str));
	g_string_append_printf(line, "%s%d", item, limit + 1);
	assert_false(parse_line(line->str, &command, &error));
	assert_mentions(error, message);
	assert_int_equal(error->code, ERROR_REFUSED);
}

static void test_list_limits(G_GNUC_UNUSED void **state)
{
	assert_limit("route add ::/0 segments fc00::1", ",fc00::", MAX_SEGMENTS, "limit is 16");
	assert_limit("sid add fc00::1 End.X dev a via fe80::1", " dev a via fe80::", MAX_MEMBERS,
		     "limit is 64");
}

static void test_show_is_implied(G_GNUC_UNUSED void **state)
{
	g_auto(command_t) one = { 0 };
	g_auto(command_t) some = { 0 };

	assert_true(command_parse((char *[]){ "sid", "fc00::1", NULL }, &one, NULL));
	assert_ptr_equal(one.verb, noun_verb(&sid_noun, "show"));
	assert_string_equal(one.object->name, "fc00::1");
	assert_true(command_parse((char *[]){ "route", "table", "7", NULL }, &some, NULL));
	assert_ptr_equal(some.verb, noun_verb(&route_noun, "show"));
	assert_null(some.object->name);
}

static void test_json(G_GNUC_UNUSED void **state)
{
	struct object *sid = object_of("sid add fc00::1 End.X via fe80::1 dev a\"b");
	g_autoptr(json_t) fields = options_json(sid_noun.options, sid);
	g_autofree char *text = json_dumps(json_object_get(fields, "nexthops"), JSON_COMPACT);

	assert_string_equal(text, "[{\"via\":\"fe80::1\",\"dev\":\"a\\\"b\",\"weight\":1}]");
	assert_string_equal(json_string_value(json_object_get(fields, "behavior")), "End.X");
	assert_true(json_is_null(json_object_get(fields, "table")));
	object_free(sid);
}

static void test_help_names_every_option(G_GNUC_UNUSED void **state)
{
	for (const struct noun *const *noun = nouns; *noun; noun++) {
		for (const struct verb *verb = (*noun)->verbs; verb->name; verb++) {
			char *words[] = { (char *)(*noun)->name, (char *)verb->name, NULL };
			const struct option_row *option = verb_options(*noun, verb);
			g_autoptr(GString) help = g_string_new(NULL);

			assert_true(help_print(words, help, NULL));
			assert_null(strstr(help->str, "(null)"));
			for (; option->name; option++)
				if (option_in_scope(option, verb_scope(verb)))
					assert_non_null(strstr(help->str, option->help));
		}
		if ((*noun)->example)
			object_free(object_of((*noun)->example));
	}
}

static void test_any_word_survives_quoting(G_GNUC_UNUSED void **state)
{
	static const char *const pieces[] = { "a",  " ", "\t",	     "\"",  "'",
					      "\\", "#", "\xc2\xa0", "\xff" };
	g_autoptr(GRand) dice = g_rand_new_with_seed(8986);

	for (int round = 0; round < 5000; round++) {
		g_autoptr(GString) text = g_string_new(NULL);
		g_autofree char *word = NULL;
		g_auto(GStrv) words = NULL;

		for (int i = g_rand_int_range(dice, 0, 6); i > 0; i--)
			g_string_append(text, pieces[g_rand_int(dice) % G_N_ELEMENTS(pieces)]);
		word = g_strdup(text->str);
		words_quote_tail(text, 0);
		words = words_split(text->str, text->len, NULL);
		assert_int_equal(g_strv_length(words), 1);
		assert_string_equal(words[0], word);
	}
}

static void mutate(GString *line, GRand *dice)
{
	static const char bytes[] = " ,/:.#\"'\\019afEX\xc3";
	size_t at = g_rand_int(dice) % line->len;

	if (g_rand_boolean(dice))
		g_string_erase(line, at, 1);
	if (g_rand_boolean(dice))
		g_string_insert_c(line, at, bytes[g_rand_int(dice) % (sizeof(bytes) - 1)]);
}

/* Whatever is accepted has a line that gives the same object; the rest gets a one-line error. */
static void test_mutated_commands_round_trip(G_GNUC_UNUSED void **state)
{
	g_autoptr(GRand) dice = g_rand_new_with_seed(8754);
	int survivors = 0;

	for (size_t round = 0; round < 20000; round++) {
		g_autoptr(GString) line =
			g_string_new(accepted[round % G_N_ELEMENTS(accepted)].typed);
		g_auto(command_t) command = { 0 };
		g_autoptr(GError) error = NULL;
		struct object *again;

		mutate(line, dice);
		mutate(line, dice);
		if (*line->str == '#' || g_str_has_prefix(line->str, " #"))
			continue;
		if (!parse_line(line->str, &command, &error)) {
			assert_true(g_utf8_validate(error->message, -1, NULL));
			assert_null(strchr(error->message, '\n'));
		} else if (command.object && command.object->line) {
			again = object_of(command.object->line);
			assert_string_equal(again->line, command.object->line);
			assert_string_equal(again->name, command.object->name);
			object_free(again);
			survivors++;
		}
	}
	assert_in_range(survivors, 1000, 19000);
}

/* The list of kinds finds a noun by its kind, and nothing but this checks the way back. */
static void test_each_noun_names_its_own_kind(G_GNUC_UNUSED void **state)
{
	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		assert_int_equal(nouns[kind]->kind, kind);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_accepted),
		cmocka_unit_test(test_rejected),
		cmocka_unit_test(test_list_limits),
		cmocka_unit_test(test_show_is_implied),
		cmocka_unit_test(test_json),
		cmocka_unit_test(test_each_noun_names_its_own_kind),
		cmocka_unit_test(test_help_names_every_option),
		cmocka_unit_test(test_any_word_survives_quoting),
		cmocka_unit_test(test_mutated_commands_round_trip),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
