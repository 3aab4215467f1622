// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/thread.h"

#include <event2/thread.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/error.h"

static struct {
	struct event_base *loop;
	GThread *thread;
	pthread_mutex_t lock;
	struct event *news;
	void (*on_news)(void);
} monitors;

static void *run(void *unused G_GNUC_UNUSED)
{
	/*
	 * A busy host must not look like a broken path, so the thread asks for real-time priority,
	 * or else the highest ordinary one. If both are refused, it runs as it is.
	 */
	if (pthread_setschedparam(pthread_self(), SCHED_RR, &(struct sched_param){ 1 }))
		setpriority(PRIO_PROCESS, gettid(), PRIO_MIN);
	event_base_loop(monitors.loop, EVLOOP_NO_EXIT_ON_EMPTY);
	return NULL;
}

static void take_news(evutil_socket_t fd, short what G_GNUC_UNUSED, void *arg G_GNUC_UNUSED)
{
	eventfd_read(fd, &(eventfd_t){ 0 });
	monitors.on_news();
}

/* Each session has a socket. */
static void allow_many_files(void)
{
	struct rlimit files;

	if (getrlimit(RLIMIT_NOFILE, &files) == 0)
		setrlimit(RLIMIT_NOFILE, &(struct rlimit){ files.rlim_max, files.rlim_max });
}

/* Priority inheritance keeps the main thread running while it holds the lock. */
static void make_lock(void)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
	if (pthread_mutex_init(&monitors.lock, &attributes))
		pthread_mutex_init(&monitors.lock, NULL);
	pthread_mutexattr_destroy(&attributes);
}

bool thread_lock(void)
{
	return pthread_mutex_lock(&monitors.lock) == 0;
}

void thread_unlock(const bool *locked)
{
	if (*locked)
		pthread_mutex_unlock(&monitors.lock);
}

bool thread_start(struct event_base *main_loop, void (*on_news)(void), GError **error)
{
	struct event_config *config;
	int fd;

	allow_many_files();
	make_lock();
	evthread_use_pthreads();
	config = event_config_new();
	event_config_set_flag(config,
			      EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NO_CACHE_TIME);
	monitors.loop = event_base_new_with_config(config);
	event_config_free(config);
	fd = monitors.loop ? eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC) : -1;
	if (fd < 0)
		return refuse(error, "cannot make an event loop for the monitors");
	monitors.on_news = on_news;
	monitors.news = event_new(main_loop, fd, EV_READ | EV_PERSIST, take_news, NULL);
	event_add(monitors.news, NULL);
	monitors.thread = g_thread_new("srbpfd-monitor", run, NULL);
	return true;
}

void thread_stop(void)
{
	int fd = event_get_fd(monitors.news);

	event_base_loopexit(monitors.loop, NULL);
	g_thread_join(monitors.thread);
	event_base_free(monitors.loop);
	event_free(monitors.news);
	close(fd);
}

struct event_base *thread_loop(void)
{
	return monitors.loop;
}

void thread_tell(void)
{
	eventfd_write(event_get_fd(monitors.news), 1);
}

int64_t clock_read(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}
