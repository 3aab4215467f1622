// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/monitor.h"

#include <errno.h>

#include "base/collections.h"
#include "base/log.h"
#include "dataplane/sync.h"
#include "monitor/probe_frame.h"
#include "monitor/reflector.h"
#include "monitor/thread.h"

enum {
	POLL_US = 2000
};

/* The sessions of one list. */
struct watch {
	uint64_t serial;
	struct session *sessions[PROBE_PROTOCOLS];
	const char *obstacle;
};

static GHashTable *watches; /* by serial */

static void watch_free(void *data)
{
	struct watch *watch = data;

	for (enum probe_protocol protocol = 0; protocol < PROBE_PROTOCOLS; protocol++)
		session_free(watch->sessions[protocol]);
	g_free(watch);
}

static const char *settle_session(struct session **session, const struct list_state *list,
				  enum probe_protocol protocol)
{
	const struct monitor *monitor = &list->path->path->monitor;
	bool sbfd = protocol == PROBE_SBFD;
	struct probe_frame probe;
	const char *obstacle;

	if (!monitor_has(monitor, protocol)) {
		g_clear_pointer(session, session_free);
		return NULL;
	}
	*session = *session ?: session_new(sbfd ? &initiator_type : &sender_type);
	if (!*session)
		return g_strerror(errno);
	obstacle = probe_frame_build(&probe, list, *session,
				     sbfd		 ? SBFD_PORT :
				     monitor->stamp_port ?:
							   STAMP_PORT);
	session_update(*session, monitor, &probe);
	return obstacle;
}

static void settle_watches(void)
{
	g_autoptr(GHashTable) unwanted = watches;

	watches = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, watch_free);
	hash_for_each(struct list_state, list, lists_monitored()) {
		struct watch *watch = NULL;

		if (!g_hash_table_steal_extended(unwanted, &list->serial, NULL, (void **)&watch))
			watch = g_new0(struct watch, 1);
		watch->serial = list->serial;
		watch->obstacle = NULL;
		for (enum probe_protocol protocol = 0; protocol < PROBE_PROTOCOLS; protocol++)
			watch->obstacle =
				settle_session(&watch->sessions[protocol], list, protocol) ?:
					watch->obstacle;
		g_hash_table_insert(watches, &watch->serial, watch);
	}
}

struct monitor_report monitor_report(uint64_t list)
{
	const struct watch *watch = g_hash_table_lookup(watches, &list);
	struct monitor_report report = {};

	if (!watch)
		return report;
	report.obstacle = watch->obstacle;
	report.has_sbfd = watch->sessions[PROBE_SBFD];
	report.has_stamp = watch->sessions[PROBE_STAMP];
	if (report.has_sbfd)
		report.sbfd = initiator_report(watch->sessions[PROBE_SBFD]);
	if (report.has_stamp)
		report.stamp = sender_report(watch->sessions[PROBE_STAMP]);
	return report;
}

static char *why_down(const struct list_state *list, const struct monitor_report *report)
{
	if (report->sbfd.verdict >= SBFD_UP)
		return NULL;
	/*
	 * The hold-down keeps traffic on another path. With none, it would only prolong the loss.
	 */
	if (report->sbfd.verdict == SBFD_HOLDING)
		return list->down && policy_active_path(list->path->policy) ?
			       g_strdup("S-BFD is up again, and its hold-down is running") :
			       NULL;
	/* A list that has just been given a monitor keeps its traffic while the session starts. */
	if (!report->obstacle && report->sbfd.verdict == SBFD_STARTING && !list->down)
		return NULL;
	if (report->obstacle)
		return g_strconcat("S-BFD cannot send: ", report->obstacle, NULL);
	return g_strdup(report->sbfd.failures ? "S-BFD is down" : NO_ANSWER_YET);
}

static bool judge(struct list_state *list)
{
	const struct path *path = list->path->path;
	struct monitor_report report = monitor_report(list->serial);
	g_autofree char *why =
		monitor_has(&path->monitor, PROBE_SBFD) ? why_down(list, &report) : NULL;
	bool moves = !why != !list->down;

	if (g_strcmp0(why, list->down) == 0)
		return false;
	list_set_down(list, why);
	if (moves)
		log_info("path %s: %s", path->object.name, why ?: "S-BFD is up");
	return moves;
}

/* One list's failure can end another's hold-down. Returns whether any traffic may have moved. */
static bool judge_all(void)
{
	bool moved = false;

	for (int pass = 0; pass < 1 + moved; pass++)
		hash_for_each(struct list_state, list, lists_monitored())
			moved |= judge(list);
	return moved;
}

static bool any_starting(void)
{
	hash_for_each(struct watch, watch, watches)
		if (watch->sessions[PROBE_SBFD] && !watch->obstacle &&
		    initiator_report(watch->sessions[PROBE_SBFD]).verdict == SBFD_STARTING)
			return true;
	return false;
}

/*
 * At a restart the previous daemon's programs keep forwarding until it is known which lists work,
 * so that no traffic moves needlessly.
 */
static void await_first_answers(void)
{
	int64_t deadline = g_get_monotonic_time() + SBFD_START_TIME;

	while (any_starting() && g_get_monotonic_time() < deadline)
		g_usleep(POLL_US);
}

static bool on_written(bool starting)
{
	reflectors_settle(installed_model());
	settle_watches();
	if (starting)
		await_first_answers();
	return judge_all();
}

static void on_news(void)
{
	if (judge_all())
		sync_quietly();
}

bool monitors_start(struct event_base *loop, GError **error)
{
	if (!sessions_start(error) || !thread_start(loop, on_news, error))
		return false;
	watches = g_hash_table_new(g_int64_hash, g_int64_equal);
	sync_observe(on_written);
	return true;
}

void monitors_stop(void)
{
	sync_observe(NULL);
	g_hash_table_unref(watches);
	reflectors_stop();
	thread_stop();
	sessions_stop();
}
