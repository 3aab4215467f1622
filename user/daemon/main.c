// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpfd: starts the parts in order, runs the event loop, and stops them in reverse. */
#include <signal.h>
#include <stdio.h>

#include "base/error.h"
#include "base/host.h"
#include "base/log.h"
#include "command/protocol.h"
#include "daemon/config.h"
#include "daemon/control.h"
#include "daemon/lock.h"
#include "daemon/notify.h"
#include "dataplane/dataplane.h"
#include "doctor/alarm.h"
#include "feed/feed.h"
#include "kernel/mirror.h"
#include "metrics/metrics.h"
#include "monitor/monitor.h"
#include "oam/oam.h"
#include "slowpath/slowpath.h"

#define DEFAULT_STATE "/var/lib/srbpf/state"
#define DEFAULT_METRICS "127.0.0.1:9986"

static const char usage[] =
	"usage: srbpfd [--config FILE] [--state FILE] [--socket PATH] [--metrics ADDR:PORT|off]\n"
	"       srbpfd --detach\n"
	"\n"
	"Runs the Segment Routing data plane of this network namespace. srbpf manages it.\n"
	"\n"
	"  --config FILE        the configuration (" DEFAULT_CONFIG ")\n"
	"  --state FILE         where changes are saved (" DEFAULT_STATE ")\n"
	"  --socket PATH        the control socket ($SRBPF_SOCKET or " DEFAULT_SOCKET ")\n"
	"  --metrics ADDR:PORT  where to serve /metrics, or off (" DEFAULT_METRICS ")\n"
	"  --detach             take srbpf's programs off every interface, and exit\n"
	"  -h, --help           print this\n"
	"  -V, --version        print the version\n"
	"\n"
	"SIGHUP applies the configuration file again. SIGTERM and SIGINT stop the daemon;\n"
	"the programs stay attached and go on forwarding.\n";

static struct {
	char *config;
	const char *state;
	const char *socket;
	const char *metrics;
	gboolean detach;
	gboolean help;
	gboolean version;
} flags;

static bool parse_flags(int argc, char **argv, GError **error)
{
	static const GOptionEntry entries[] = {
		{ "config", .arg = G_OPTION_ARG_FILENAME, .arg_data = &flags.config },
		{ "state", .arg = G_OPTION_ARG_FILENAME, .arg_data = &flags.state },
		{ "socket", .arg = G_OPTION_ARG_FILENAME, .arg_data = &flags.socket },
		{ "metrics", .arg = G_OPTION_ARG_FILENAME, .arg_data = &flags.metrics },
		{ "detach", .arg_data = &flags.detach },
		{ "help", 'h', .arg_data = &flags.help },
		{ "version", 'V', .arg_data = &flags.version },
		{ 0 },
	};
	g_autoptr(GOptionContext) context = g_option_context_new(NULL);
	g_autoptr(GError) cause = NULL;
	struct sockaddr_un address;

	g_option_context_set_help_enabled(context, FALSE);
	g_option_context_add_main_entries(context, entries, NULL);
	if (!g_option_context_parse(context, &argc, &argv, &cause))
		return misuse(error, "%s; see 'srbpfd --help'", cause->message);
	if (argc > 1)
		return misuse(error, "unexpected argument '%s'; see 'srbpfd --help'", argv[1]);
	flags.state = flags.state ?: DEFAULT_STATE;
	flags.socket = protocol_socket_path(flags.socket);
	flags.metrics = flags.metrics ?: DEFAULT_METRICS;
	return protocol_address(flags.socket, &address, error);
}

static void on_signal(int number, G_GNUC_UNUSED short what, void *loop)
{
	if (number == SIGHUP) {
		mirror_catch_up();
		config_reload();
		return;
	}
	log_info("stopping; the programs stay attached");
	notify_manager("STOPPING=1");
	event_base_loopbreak(loop);
}

/* Notes how to stop a part, if it has started. */
static bool started(bool success, GSList **stops, void (*stop)(void))
{
	if (success)
		*stops = g_slist_prepend(*stops, stop);
	return success;
}

static bool restore_feeds(struct event_base *loop, GSList **stops)
{
	feeds_restore(loop, config_model(), flags.state);
	return started(true, stops, feeds_stop);
}

static bool start_feeds(void)
{
	feeds_follow();
	return true;
}

/* The control socket comes last: a daemon that answers is ready. */
static bool start_parts(struct event_base *loop, GSList **stops, GError **error)
{
	return started(mirror_start(loop, error), stops, mirror_stop) &&
	       started(config_load(flags.config, flags.state, error), stops, config_unload) &&
	       restore_feeds(loop, stops) &&
	       started(monitors_start(loop, error), stops, monitors_stop) &&
	       started(dataplane_start(loop, config_model(), error), stops, dataplane_stop) &&
	       config_save(error) &&
	       started(slowpath_start(loop, oam_take, error), stops, slowpath_stop) &&
	       (g_str_equal(flags.metrics, "off") ||
		started(metrics_start(loop, config_model(), flags.metrics, error), stops,
			metrics_stop)) &&
	       start_feeds() && started(alarm_start(loop), stops, alarm_stop) &&
	       started(control_start(loop, flags.socket, error), stops, control_stop);
}

static bool serve(struct event_base *loop, GError **error)
{
	static const int signals[] = { SIGHUP, SIGINT, SIGTERM };
	struct event *watches[G_N_ELEMENTS(signals)];
	g_autoptr(GSList) stops = NULL;
	bool success;

	if (!lock_path("state file", flags.state, error) ||
	    !lock_path("socket", flags.socket, error))
		return false;
	/* Ignored, each becomes an error of the write that caused it. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	for (size_t i = 0; i < G_N_ELEMENTS(signals); i++) {
		watches[i] = evsignal_new(loop, signals[i], on_signal, loop);
		evsignal_add(watches[i], NULL);
	}

	success = start_parts(loop, &stops, error);
	if (success) {
		log_info("version " SRBPF_VERSION " is ready at %s", flags.socket);
		notify_manager("READY=1");
		success = event_base_dispatch(loop) == 0 || refuse(error, "the event loop failed");
	}

	for (GSList *stop = stops; stop; stop = stop->next)
		((void (*)(void))stop->data)();
	for (size_t i = 0; i < G_N_ELEMENTS(signals); i++)
		event_free(watches[i]);
	return success;
}

static bool detach(struct event_base *loop, GError **error)
{
	unsigned int count = 0;
	bool success;

	if (!mirror_start(loop, error))
		return false;
	success = dataplane_detach_all(&count, error);
	mirror_stop();
	if (success)
		printf("detached from %u interface%s\n", count, count == 1 ? "" : "s");
	return success;
}

/* This comes first, since anything else would fail with a bare error number. */
static bool check_privileges(GError **error)
{
	g_autofree char *obstacle = host_privilege_obstacle();

	return !obstacle || refuse(error, "%s", obstacle);
}

static bool run(GError **error)
{
	struct event_base *loop;
	bool success;

	if (flags.help || flags.version) {
		fputs(flags.help ? usage : "srbpfd " SRBPF_VERSION "\n", stdout);
		return true;
	}
	if (!check_privileges(error) || !lock_namespace(error))
		return false;
	loop = event_base_new();
	if (!loop)
		return refuse(error, "cannot make an event loop");
	success = flags.detach ? detach(loop, error) : serve(loop, error);
	event_base_free(loop);
	return success;
}

int main(int argc, char **argv)
{
	g_autoptr(GError) error = NULL;

	if (parse_flags(argc, argv, &error) && run(&error))
		return 0;
	log_error("%s", error->message);
	return error->code;
}
