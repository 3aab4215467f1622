// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "doctor/alarm.h"

#include "base/log.h"
#include "doctor/checks.h"
#include "kernel/ipsec.h"

enum {
	/*
	 * Checking a million routes takes a while, so it gets at most one part in this many of the
	 * time.
	 */
	DUTY_CYCLE = 100
};

static struct event *due;
static GHashTable *told; /* a set of the findings that have been logged and still hold */

static GHashTable *texts_new(void)
{
	return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
}

static void look_in(int64_t microseconds)
{
	struct timeval delay = { microseconds / G_USEC_PER_SEC, microseconds % G_USEC_PER_SEC };

	evtimer_add(due, &delay);
}

/* While there are policies it checks periodically, since srbpf's objects change too. */
static void look(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		 void *unused G_GNUC_UNUSED)
{
	g_autoptr(json_t) findings = json_array();
	g_autoptr(GHashTable) before = told;
	int64_t start = g_get_monotonic_time();
	json_t *finding;
	size_t index;

	told = texts_new();
	check_against_ipsec(findings, ipsec_watched());
	json_array_foreach(findings, index, finding) {
		const char *text = json_string_value(json_object_get(finding, "finding"));

		if (g_hash_table_add(told, g_strdup(text)) && !g_hash_table_contains(before, text))
			log_warning("%s", text);
	}
	if (!ipsec_is_idle(ipsec_watched()))
		look_in(MAX(G_USEC_PER_SEC, DUTY_CYCLE * (g_get_monotonic_time() - start)));
}

/* The kernel feed hears of the same change, and needs a moment to withdraw its objects. */
static void on_policies(void)
{
	if (!evtimer_pending(due, NULL))
		look_in(G_USEC_PER_SEC / 4);
}

bool alarm_start(struct event_base *loop)
{
	told = texts_new();
	due = evtimer_new(loop, look, NULL);
	ipsec_watch(loop, on_policies);
	on_policies();
	return true;
}

void alarm_stop(void)
{
	ipsec_unwatch(on_policies);
	g_clear_pointer(&due, event_free);
	g_clear_pointer(&told, g_hash_table_unref);
}
