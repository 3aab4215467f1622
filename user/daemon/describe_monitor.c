// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* S-BFD and STAMP as JSON. */
#include "command/protocol.h"
#include "daemon/describers.h"
#include "monitor/monitor.h"
#include "monitor/reflector.h"

static json_t *session_json(const struct session_counts *counts)
{
	json_t *session = json_object();

	protocol_put_number(session, "sent", counts->sent);
	protocol_put_number(session, "received", counts->received);
	protocol_put_number(session, "malformed", counts->malformed);
	return session;
}

static void describe_sbfd(const struct sbfd_report *report, json_t *fields)
{
	static const char *const states[] = {
		[SBFD_STARTING] = "starting",	  [SBFD_DOWN] = "down",
		[SBFD_HOLDING] = "hold-down",	  [SBFD_UP] = "up",
		[SBFD_ADMIN_DOWN] = "admin-down",
	};
	json_t *session = session_json(&report->counts);

	protocol_put_number(session, "discriminator", report->discriminator);
	protocol_put_number(session, "interval_us", report->interval);
	protocol_put_number(session, "failures", report->failures);
	json_object_set_new(fields, "sbfd", json_string(states[report->verdict]));
	json_object_set_new(fields, "sbfd_session", session);
}

static uint64_t microseconds(uint64_t nanoseconds)
{
	return (nanoseconds + 999) / 1000;
}

static void describe_stamp(const struct stamp_report *report, json_t *fields)
{
	json_t *session = session_json(&report->counts);

	protocol_put_number(fields, "lost", report->lost);
	if (report->counts.received) {
		protocol_put_number(fields, "delay_us", microseconds(report->delay));
		protocol_put_number(session, "min_delay_us", microseconds(report->min_delay));
		protocol_put_number(session, "mean_delay_us",
				    microseconds(report->delay_sum / report->counts.received));
		protocol_put_number(session, "max_delay_us", microseconds(report->max_delay));
	}
	json_object_set_new(fields, "stamp_session", session);
}

void describe_monitors(uint64_t list, json_t *fields)
{
	struct monitor_report report = monitor_report(list);

	json_object_update_new(fields,
			       json_pack("{sn sn sn so}", "sbfd", "delay_us", "lost", "warning",
					 protocol_text(report.has_sbfd ? NULL : report.obstacle)));
	if (report.has_sbfd)
		describe_sbfd(&report.sbfd, fields);
	if (report.has_stamp)
		describe_stamp(&report.stamp, fields);
}

static char *describe_reflector(const struct object *object, json_t *fields)
{
	struct reflector_report report = reflector_report((const struct reflector *)object);

	protocol_put_number(fields, "port", report.port);
	protocol_put_number(fields, "reflected", report.reflected);
	protocol_put_number(fields, "refused", report.refused);
	protocol_put_number(fields, "malformed", report.malformed);
	if (!report.failure)
		return NULL;
	return g_strdup_printf("cannot open UDP port %u: %s", report.port,
			       g_strerror(report.failure));
}

const struct describer reflector_describer = { .inactive = describe_reflector };
