// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A feed at the limit of routes. The FIB is a stand-in, as a full one takes minutes to build. */
#include "dataplane/fib/limits.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#include "base/collections.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/table.h"

static size_t prefixes;

size_t fib_prefix_count(void)
{
	return prefixes;
}

size_t fib_table_count(void)
{
	return 1;
}

bool fib_has_table(uint32_t table)
{
	return table == TABLE_MAIN;
}

uint32_t table_named(const struct table_name *name G_GNUC_UNUSED)
{
	return TABLE_MAIN;
}

/* A letter a change: a route is added, replaced or deleted, or a SID is added. */
static GArray *changes_of(const char *letters)
{
	static struct route old = { .object.kind = KIND_ROUTE };
	GArray *changes = changes_new();

	for (const char *letter = letters; *letter; letter++) {
		struct change change = { strchr("rd", *letter) ? &old.object : NULL, NULL };

		if (*letter != 'd')
			change.new = object_new(*letter == 's' ? KIND_SID : KIND_ROUTE);
		g_array_append_val(changes, change);
	}
	return changes;
}

static void check(size_t used, const char *offered, const char *kept)
{
	g_autoptr(GArray) changes = changes_of(offered);
	g_autoptr(GString) left = g_string_new(NULL);

	prefixes = used;
	assert_int_equal(limits_check(changes, NULL), g_str_equal(offered, kept));
	limits_trim(changes);
	array_for_each(struct change, change, changes) {
		if (change->old)
			g_string_append_c(left, change->new ? 'r' : 'd');
		else
			g_string_append_c(left, change->new->kind == KIND_SID ? 's' : 'a');
	}
	assert_string_equal(left->str, kept);
	assert_true(limits_check(changes, NULL));
}

static void test_only_the_routes_past_the_limit_are_left_out(void **state G_GNUC_UNUSED)
{
	check(MAX_ROUTES - 2, "aa", "aa");
	check(MAX_ROUTES - 2, "aaasr", "aasr");
	check(MAX_ROUTES, "aasrd", "asrd");
}

static void test_a_fib_that_the_kernel_has_overfilled_still_changes(void **state G_GNUC_UNUSED)
{
	check(MAX_ROUTES + 9, "rds", "rds");
	check(MAX_ROUTES + 9, "aard", "ard");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_only_the_routes_past_the_limit_are_left_out),
		cmocka_unit_test(test_a_fib_that_the_kernel_has_overfilled_still_changes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
