// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "metrics/monitors.h"

#include "base/collections.h"
#include "command/parts.h"
#include "dataplane/report.h"
#include "dataplane/sr/policy.h"
#include "metrics/exposition.h"
#include "monitor/monitor.h"
#include "monitor/reflector.h"

/* The groups of figures that a reading can have. */
enum subject {
	LIST_ITSELF = 1 << 0,
	SBFD = 1 << 1,
	STAMP = 1 << 2,
	DELAY = 1 << 3, /* in nanoseconds */
	REFLECTOR = 1 << 4,
};

struct reading {
	char *labels;
	unsigned int subjects;
	uint64_t valid, active, up;
	struct traffic traffic;
	struct monitor_report monitor;
	struct reflector_report reflector;
};

#define AT(figure) offsetof(struct reading, figure)

/* clang-format off */
static const struct family {
	enum subject subject;
	const char *name;
	const char *help;
	size_t offset;
} families[] = {
	{ LIST_ITSELF, "list_valid", "Whether the segment list could be used.", AT(valid) },
	{ LIST_ITSELF, "list_active", "Whether the segment list is in use.", AT(active) },
	{ LIST_ITSELF, "list_packets_total", "Packets sent along the segment list.", AT(traffic.packets) },
	{ LIST_ITSELF, "list_bytes_total", "Bytes sent along the segment list.", AT(traffic.bytes) },
	{ SBFD, "sbfd_up", "Whether the reflector answers.", AT(up) },
	{ SBFD, "sbfd_failures_total", "Times that it ceased to.", AT(monitor.sbfd.failures) },
	{ SBFD, "sbfd_sent_total", "S-BFD probes sent.", AT(monitor.sbfd.counts.sent) },
	{ SBFD, "sbfd_received_total", "S-BFD answers received.", AT(monitor.sbfd.counts.received) },
	{ SBFD, "sbfd_malformed_total", "S-BFD answers ignored.", AT(monitor.sbfd.counts.malformed) },
	{ STAMP, "stamp_sent_total", "STAMP test packets sent.", AT(monitor.stamp.counts.sent) },
	{ STAMP, "stamp_received_total", "STAMP answers received.", AT(monitor.stamp.counts.received) },
	{ STAMP, "stamp_lost_total", "STAMP test packets not answered in time.", AT(monitor.stamp.lost) },
	{ STAMP, "stamp_malformed_total", "STAMP answers ignored.", AT(monitor.stamp.counts.malformed) },
	{ DELAY, "stamp_last_delay_seconds", "The latest round trip.", AT(monitor.stamp.delay) },
	{ DELAY, "stamp_delay_seconds_total", "The sum of all round trips.", AT(monitor.stamp.delay_sum) },
	{ REFLECTOR, "reflector_active", "Whether the reflector has its port.", AT(active) },
	{ REFLECTOR, "reflector_reflected_total", "Probes answered.", AT(reflector.reflected) },
	{ REFLECTOR, "reflector_refused_total", "Probes not answered, for their source.", AT(reflector.refused) },
	{ REFLECTOR, "reflector_malformed_total", "Packets to its port that were ignored.", AT(reflector.malformed) },
};
/* clang-format on */

static void label_number(GString *labels, const char *name, uint32_t number)
{
	g_autofree char *text = g_strdup_printf("%u", number);

	exposition_label(labels, name, text);
}

static char *list_labels(const struct path *path, unsigned int position)
{
	const struct originator *originator = &path->originator;
	g_autofree char *origin = originator->address.family ?
					  g_strdup_printf("%u:%s", originator->asn,
							  addr_text(&originator->address).s) :
					  NULL;
	GString *labels = g_string_new(NULL);

	exposition_label(labels, "policy", path->policy);
	label_number(labels, "preference", path->preference);
	label_number(labels, "protocol_origin", path->protocol_origin);
	exposition_label(labels, "originator", origin ?: "");
	label_number(labels, "discriminator", path->discriminator);
	label_number(labels, "list", position);
	return g_string_free(labels, false);
}

static void read_path(GArray *readings, const struct path *path)
{
	g_autoptr(GArray) reports = report_lists(path);
	g_autofree char *inactive = report_inactive(&path->object);
	unsigned int position = 0;

	array_for_each(struct list_report, list, reports) {
		struct monitor_report monitor = monitor_report(list->serial);
		struct reading reading = {
			.labels = list_labels(path, ++position),
			.subjects = LIST_ITSELF | (monitor.has_sbfd ? SBFD : 0) |
				    (monitor.has_stamp ? STAMP : 0) |
				    (monitor.stamp.counts.received ? DELAY : 0),
			.valid = !list->invalid,
			.active = !list->invalid && !inactive,
			.up = monitor.sbfd.verdict >= SBFD_HOLDING,
			.traffic = list->traffic,
			.monitor = monitor,
		};

		g_array_append_val(readings, reading);
		g_free(list->invalid);
	}
}

static void read_reflector(GArray *readings, const struct reflector *reflector)
{
	struct reading reading = { .subjects = REFLECTOR,
				   .reflector = reflector_report(reflector) };
	GString *labels = g_string_new(NULL);

	exposition_label(labels, "protocol", probe_protocol_choice(reflector->protocol).name);
	label_number(labels, "discriminator", reflector->discriminator);
	reading.labels = g_string_free(labels, false);
	reading.active = !reading.reflector.failure;
	g_array_append_val(readings, reading);
}

static void write_family(GString *page, const struct family *family, const GArray *readings)
{
	exposition_family(page, family->name, family->help);
	array_for_each(struct reading, reading, readings) {
		uint64_t value = *(const uint64_t *)((const char *)reading + family->offset);

		if (reading->subjects & family->subject)
			(family->subject == DELAY ? exposition_seconds : exposition_sample)(
				page, family->name, reading->labels, value);
	}
}

void monitor_families_write(GString *page, const struct model *model, bool with_lists)
{
	g_autoptr(GArray) readings = g_array_new(false, false, sizeof(struct reading));

	if (with_lists)
		hash_for_each(struct path, path, model_objects(model, KIND_PATH))
			read_path(readings, path);
	hash_for_each(struct reflector, reflector, model_objects(model, KIND_REFLECTOR))
		read_reflector(readings, reflector);
	for (size_t i = 0; i < G_N_ELEMENTS(families); i++)
		write_family(page, &families[i], readings);
	array_for_each(struct reading, reading, readings)
		g_free(reading->labels);
}
