// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The growth of pools, and the runs of packed ones. */
#include "dataplane/maps/pool.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>
#include <glib.h>

static int set_up(void **state G_GNUC_UNUSED)
{
	pools_init();
	return 0;
}

static int tear_down(void **state G_GNUC_UNUSED)
{
	pools_free();
	return 0;
}

static void take_up_to(enum pool_id id, uint32_t index)
{
	while (pool_take(id) < index)
		continue;
}

static void test_growth_stops_at_the_ceiling_first(void **state G_GNUC_UNUSED)
{
	pool_set_ceiling(POOL_PORTS, 4200);
	take_up_to(POOL_PORTS, 4199);
	assert_int_equal(pool_capacity(POOL_PORTS), 4200);
	pool_take(POOL_PORTS);
	assert_true(pool_capacity(POOL_PORTS) > 4200);
}

/* Or the programs would take the last entries for out of bounds. */
static void test_a_whole_entry_fits_behind_every_run(void **state G_GNUC_UNUSED)
{
	uint32_t whole = pool_run_for(POOL_STACKS, sizeof(struct stack_entry));
	uint32_t first = pool_capacity(POOL_STACKS);

	for (uint32_t index = 0; index < first;) {
		index = pool_take(POOL_STACKS);
		assert_true(index + whole <= pool_capacity(POOL_STACKS));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(test_growth_stops_at_the_ceiling_first, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(test_a_whole_entry_fits_behind_every_run, set_up,
						tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
