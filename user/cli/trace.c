// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Prints a line for each traced packet, and writes the capture. */
#include <stdio.h>
#include <unistd.h>

#include "base/error.h"
#include "cli/event.h"
#include "cli/pcapng.h"
#include "cli/viewer.h"

struct view {
	const char *path; /* of the capture, or NULL */
	bool json;
	bool started;
	struct pcapng *capture;
	GError *error;
	json_int_t packets, missed;
};

static void *open_view(const struct command *command, bool json)
{
	struct view *view = g_new(struct view, 1);

	*view = (struct view){ .path = command->arguments.trace.capture, .json = json };
	return view;
}

static void print_end(const json_t *layer, const char *address, const char *port, GString *out)
{
	const char *text = event_text(layer, address);

	if (json_object_get(layer, port))
		g_string_append_printf(out, strchr(text, ':') ? "[%s]:%lld" : "%s:%lld", text,
				       event_number(layer, port));
	else
		g_string_append(out, text);
}

static void print_layer(const json_t *layer, GString *out)
{
	print_end(layer, "from", "sport", g_string_append_c(out, ' '));
	print_end(layer, "to", "dport", g_string_append(out, " > "));
}

static void print_packet(const json_t *packet, GString *out)
{
	const json_t *outer = json_object_get(packet, "outer"), *label;
	const json_t *inner = json_object_get(packet, "inner");
	const char *protocol = event_text(inner, "proto") ?: event_text(outer, "proto");
	size_t index;

	json_array_foreach(json_object_get(packet, "labels"), index, label)
		g_string_append_printf(out, "%s%lld", index ? "," : " labels ",
				       json_integer_value(label));
	if (json_is_object(outer))
		print_layer(outer, out);
	else if (json_object_get(packet, "ethertype"))
		g_string_append_printf(out, " ethertype 0x%04llx",
				       event_number(packet, "ethertype"));
	if (json_object_get(packet, "segments_left"))
		g_string_append_printf(out, " SL=%lld", event_number(packet, "segments_left"));
	if (json_is_object(inner))
		print_layer(inner, g_string_append(out, " |"));
	if (protocol)
		g_string_append_printf(out, g_ascii_isdigit(*protocol) ? " proto %s" : " %s",
				       protocol);
	if (event_number(packet, "bytes"))
		g_string_append_printf(out, " %lld bytes", event_number(packet, "bytes"));
	if (event_number(packet, "frames") > 1)
		g_string_append_printf(out, " for %lld frames", event_number(packet, "frames"));
}

static void print_field(const json_t *object, const char *field, const char *before, GString *out)
{
	if (event_text(object, field))
		g_string_append_printf(out, "%s%s", before, event_text(object, field));
}

static char *verdict_of(const json_t *packet)
{
	GString *out = g_string_new(NULL);
	const json_t *match;
	size_t index;

	json_array_foreach(json_object_get(packet, "matches"), index, match) {
		print_field(match, "kind", "", out);
		print_field(match, "name", " ", out);
		print_field(match, "behavior", " ", out);
		if (json_object_get(match, "preference"))
			g_string_append_printf(out, " preference %lld",
					       event_number(match, "preference"));
		g_string_append(out, ", ");
	}
	print_field(packet, "action", "", out);
	print_field(packet, "reason", " ", out);
	print_field(packet, "via", " via ", out);
	print_field(packet, "dev", " dev ", out);
	if (event_is(packet, "reason", "no_route") && json_object_get(packet, "table"))
		g_string_append_printf(out, " in table %lld", event_number(packet, "table"));
	return g_string_free(out, FALSE);
}

static void print_line(const json_t *packet, const char *verdict)
{
	g_autofree char *time = event_clock(packet, "%T.%f");
	g_autoptr(GString) headers = g_string_new(NULL);

	print_packet(packet, headers);
	printf("%s %s %s%s: %s\n", time, event_text(packet, "port") ?: "-",
	       event_text(packet, "hook"), headers->str, verdict);
}

static bool capture(struct view *view, const json_t *packet, const char *verdict)
{
	size_t size;
	g_autofree void *frame = g_base64_decode(event_text(packet, "frame_base64") ?: "", &size);

	return pcapng_write(view->capture,
			    &(struct pcapng_packet){
				    .interface = event_text(packet, "port") ?: "srbpfd",
				    .time_us = event_number(packet, "time_us"),
				    .bytes = frame,
				    .captured = size,
				    .len = event_number(packet, "bytes"),
				    .comment = verdict,
			    },
			    &view->error);
}

/* The file is opened only now, so that a refused command leaves an earlier capture as it was. */
static bool start(struct view *view)
{
	if (!g_strcmp0(view->path, "-") && isatty(STDOUT_FILENO))
		return refuse(&view->error, "a capture is not for a terminal: name a file");
	if (view->path)
		view->capture = pcapng_open(view->path, &view->error);
	view->started = !view->error;
	if (view->started)
		fputs("srbpf: tracing; ^C stops\n", stderr);
	return view->started;
}

static bool hear(json_t *event, void *context)
{
	struct view *view = context;
	bool quiet = !g_strcmp0(view->path, "-");

	if (event_is(event, "type", "start"))
		return start(view);
	if (event_is(event, "type", "missed")) {
		view->missed += event_number(event, "packets");
	} else if (event_is(event, "type", "lapsed")) {
		fputs("srbpf: srbpfd stood still, and packets went by untraced\n", stderr);
	} else {
		g_autofree char *verdict = verdict_of(event);

		if (view->capture && !capture(view, event, verdict))
			return false;
		view->packets++;
		json_object_del(event, "frame_base64");
		if (!quiet && !view->json)
			print_line(event, verdict);
	}

	if (!quiet && view->json)
		event_print(event);
	else if (!quiet && event_is(event, "type", "missed"))
		printf("... %lld missed\n", event_number(event, "packets"));
	return true;
}

static int close_view(void *context, G_GNUC_UNUSED bool failed)
{
	g_autofree struct view *view = context;
	g_autoptr(GError) error = view->error;

	g_clear_pointer(&view->capture, pcapng_close);
	if (view->started)
		fprintf(stderr, "srbpf: %lld traced, %lld missed\n", view->packets, view->missed);
	if (error)
		fprintf(stderr, "srbpf: %s\n", error->message);
	return error ? ERROR_REFUSED : 0;
}

const struct viewer trace_viewer = { open_view, hear, close_view };
