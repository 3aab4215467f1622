// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The byte reader. Inputs are on the heap and of their exact size, so the sanitiser sees a slip. */
#include "base/cursor.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>
#include <glib.h>

static void test_fields_are_in_network_order(void **state G_GNUC_UNUSED)
{
	static const uint8_t bytes[] = { 1, 2, 3, 0xff, 5, 6, 7, 8, 9, 10, 11, 192, 0, 2, 1 };
	struct cursor from = cursor_of(bytes, sizeof(bytes));
	struct addr addr;

	assert_int_equal(take_number(&from, 1), 1);
	assert_int_equal(take_number(&from, 2), 0x0203);
	assert_int_equal(take_number64(&from), 0xff05060708090a0b);
	addr = take_address(&from, AF_INET);
	assert_string_equal(addr_text(&addr).s, "192.0.2.1");
	assert_false(from.left || from.overrun);
}

static void test_a_value_ends_at_its_own_length(void **state G_GNUC_UNUSED)
{
	static const uint8_t bytes[] = { 0, 2, 7, 8, 9 };
	struct cursor from = cursor_of(bytes, sizeof(bytes)), value = take_value(&from, 2);

	assert_int_equal(take_number(&value, 3), 0);
	assert_true(value.overrun);
	assert_int_equal(take_number(&from, 1), 9);
	assert_false(from.overrun);
}

static void test_every_truncation_is_noticed(void **state G_GNUC_UNUSED)
{
	const uint8_t whole[1 + 3 + 16 + 8] = { 3, [27] = 1 };

	for (size_t size = 0; size <= sizeof(whole); size++) {
		g_autofree uint8_t *bytes = g_memdup2(whole, size);
		struct cursor from = cursor_of(bytes, size);

		take_value(&from, 1);
		assert_int_equal(take_address(&from, AF_INET6).family, AF_INET6);
		assert_int_equal(take_number64(&from), size == sizeof(whole));
		assert_int_equal(from.overrun, size < sizeof(whole));
	}
}

static void test_an_overrun_is_final(void **state G_GNUC_UNUSED)
{
	struct cursor from = cursor_of("abc", 3);

	assert_true(take(&from, SIZE_MAX).overrun);
	assert_int_equal(take_number(&from, 1), 0);
	assert_true(take(&from, 0).overrun);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_fields_are_in_network_order),
		cmocka_unit_test(test_a_value_ends_at_its_own_length),
		cmocka_unit_test(test_every_truncation_is_noticed),
		cmocka_unit_test(test_an_overrun_is_final),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
