// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* S-BFD's detection, on a clock of the test's own: a real one cannot hold such narrow margins. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "monitor/initiator.h"
#include "monitor/sbfd.h"
#include "monitor/thread.h"

/* Microseconds. */
enum {
	INTERVAL = 50000,
	STEP = 100,
	LIFETIME = 10 * G_USEC_PER_SEC,
};

static int64_t now, next_probe;

gint64 g_get_monotonic_time(void)
{
	return now;
}

void session_schedule(G_GNUC_UNUSED struct session *session, int64_t delay)
{
	next_probe = now + delay;
}

bool thread_lock(void)
{
	return true;
}

void thread_unlock(G_GNUC_UNUSED const bool *locked)
{
}

void thread_tell(void)
{
}

struct flight {
	int64_t arrives;
	uint8_t payload[SBFD_SIZE];
};

static struct flight reflect(struct session *session, int64_t round_trip)
{
	struct flight flight = { .arrives = now + round_trip };
	struct sbfd packet;

	initiator_type.probe(session, flight.payload);
	assert_true(sbfd_parse(&packet, flight.payload, SBFD_SIZE));
	packet = sbfd_reflect(&packet, false, STEP);
	sbfd_write(&packet, flight.payload);
	return flight;
}

/* Answers that are under way at the end are lost. */
static void run(struct session *session, int64_t duration, int64_t round_trip)
{
	g_autoptr(GArray) flights = g_array_new(false, false, sizeof(struct flight));

	for (int64_t end = now + duration; now < end; now += STEP) {
		struct flight *first = (struct flight *)flights->data;

		if (flights->len && first->arrives <= now) {
			struct datagram datagram = { .payload = first->payload, .len = SBFD_SIZE };

			assert_true(initiator_type.answer(session, &datagram));
			g_array_remove_index(flights, 0);
		}
		if (next_probe <= now) {
			struct flight flight = reflect(session, round_trip);

			g_array_append_val(flights, flight);
		}
	}
}

static void test_multiplier_1_outlasts_a_long_round_trip_but_no_silence(G_GNUC_UNUSED void **state)
{
	g_random_set_seed(1);
	for (int64_t round_trip = 10000; round_trip < SBFD_START_TIME; round_trip += 37000) {
		g_autofree struct session *session = g_malloc0(initiator_type.size);

		session->settings = (struct monitor){ .remote_discriminator = 3,
						      .interval = INTERVAL / 1000,
						      .multiplier = 1 };
		next_probe = now;
		run(session, LIFETIME, round_trip);
		assert_int_equal(initiator_report(session).verdict, SBFD_UP);
		assert_int_equal(initiator_report(session).failures, 0);

		run(session, INT64_C(2) * INTERVAL, LIFETIME);
		assert_int_equal(initiator_report(session).verdict, SBFD_DOWN);
		assert_int_equal(initiator_report(session).failures, 1);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_multiplier_1_outlasts_a_long_round_trip_but_no_silence),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
