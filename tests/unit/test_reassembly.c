// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What would take the feature tests too long: the timeout, and many full tables. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "dataplane/exchange.h"
#include "slowpath/icmp.h"
#include "slowpath/reassembly.h"

enum {
	LEN = 16000
};

struct slow_path_report slow_path_counts;
static struct {
	unsigned int drops[REASON_COUNT], errors[REASON_COUNT], wholes;
} seen;

void exchange_count_drop(G_GNUC_UNUSED uint32_t port, enum reason reason)
{
	seen.drops[reason]++;
}

void icmp_report(G_GNUC_UNUSED const struct punt *punt, enum reason reason)
{
	seen.errors[reason]++;
}

void icmp_answer(G_GNUC_UNUSED const struct punt *punt, G_GNUC_UNUSED enum answer answer)
{
	fail();
}

static void count_whole(G_GNUC_UNUSED const struct punt *first, const GByteArray *packet)
{
	assert_int_equal(packet->len, sizeof(struct ip6) + LEN + LEN);
	seen.wholes++;
}

static void give_half(uint32_t table, uint32_t id, bool first)
{
	struct {
		struct ip6 ip;
		struct ip6_fragment fragment;
	} headers = { { .next_header = NEXT_FRAGMENT },
		      { NEXT_IPV6, 0, htons(first ? IP6_MORE_FRAGMENTS : LEN), table << 16 | id } };
	g_autofree struct punt *punt = g_malloc0(sizeof(*punt) + sizeof(headers) + LEN);

	punt->detail = table;
	punt->len = sizeof(headers) + LEN;
	memcpy(punt->packet, &headers, sizeof(headers));
	reassemble(punt, 0, count_whole);
}

static int forget(G_GNUC_UNUSED void **state)
{
	reassembly_clear();
	memset(&seen, 0, sizeof(seen));
	return 0;
}

static void test_only_a_first_fragment_is_answered_after_a_minute(G_GNUC_UNUSED void **state)
{
	const int64_t minute = (int64_t)60 * G_USEC_PER_SEC;

	give_half(1, 1, true);
	give_half(1, 2, false);
	reassembly_expire(minute - 1);
	assert_int_equal(seen.drops[REASON_REASSEMBLY_TIMEOUT], 0);
	reassembly_expire(minute);
	assert_int_equal(seen.drops[REASON_REASSEMBLY_TIMEOUT], 2);
	assert_int_equal(seen.errors[REASON_REASSEMBLY_TIMEOUT], 1);
	give_half(1, 1, false);
	assert_int_equal(seen.wholes, 0);
}

static void test_many_full_tables_spare_a_quiet_one(G_GNUC_UNUSED void **state)
{
	const unsigned int tables = 80, each = 60;

	give_half(1, 0, true);
	for (uint32_t table = 2; table < 2 + tables; table++)
		for (uint32_t id = 0; id < each; id++)
			give_half(table, id, true);
	assert_in_range(tables * each - seen.drops[REASON_REASSEMBLY_FULL], 1,
			REASSEMBLY_BYTES_IN_ALL / LEN);
	give_half(1, 0, false);
	assert_int_equal(seen.wholes, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(test_only_a_first_fragment_is_answered_after_a_minute,
					  forget),
		cmocka_unit_test_teardown(test_many_full_tables_spare_a_quiet_one, forget),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
