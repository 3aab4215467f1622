/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The monitors' thread. The main loop can be busy for seconds, and a probe cannot wait for it.
 *
 * Its callbacks hold the lock, and touch neither the model nor the data plane. The main thread
 * takes the lock briefly, and never holds it while it frees an event, since that waits for the
 * event's callback.
 */
#pragma once

#include <event2/event.h>
#include <glib.h>
#include <stdbool.h>

bool thread_lock(void);
void thread_unlock(const bool *locked);
#define LOCK_UNTIL_RETURN() \
	const bool locked __attribute__((cleanup(thread_unlock), unused)) = thread_lock()

/* `on_news` runs in `main_loop`, some time after each thread_tell(). */
bool thread_start(struct event_base *main_loop, void (*on_news)(void), GError **error);
void thread_stop(void);
struct event_base *thread_loop(void);
void thread_tell(void);

/* Nanoseconds. */
int64_t clock_read(clockid_t clock);
