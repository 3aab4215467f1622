// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* trace and top, which answer with a stream. */
#include "daemon/request.h"
#include "daemon/stream.h"
#include "dataplane/tracer.h"
#include "watch/rates.h"
#include "watch/record.h"

struct trace {
	struct command command;
	struct tracer *tracer;
	struct stream *stream;
	uint64_t sent;
	uint64_t unsent; /* records that were dropped because the client was behind */
	uint64_t told;	 /* how many missed packets the client has been told of */
};

static void trace_free(void *context)
{
	struct trace *trace = context;

	g_clear_pointer(&trace->tracer, tracer_close);
	command_clear(&trace->command);
	g_free(trace);
}

static void tell_missed(struct trace *trace)
{
	uint64_t missed = tracer_missed(trace->tracer) + trace->unsent;

	if (missed > trace->told &&
	    stream_send(trace->stream, json_pack("{ss sI}", "type", "missed", "packets",
						 (json_int_t)(missed - trace->told))))
		trace->told = missed;
}

static void on_packet(const struct trace_record *record, void *context)
{
	struct trace *trace = context;
	const struct trace_options *options = &trace->command.arguments.trace;

	if (!stream_send(trace->stream, record_describe(record, options->capture))) {
		trace->unsent++;
	} else if (++trace->sent == options->count) {
		tell_missed(trace);
		stream_end(trace->stream, json_object());
		trace_free(trace);
	}
}

static void on_tick(bool lapsed, void *context)
{
	struct trace *trace = context;

	if (lapsed)
		stream_send(trace->stream, json_pack("{ss}", "type", "lapsed"));
	tell_missed(trace);
}

json_t *handle_trace(struct request *request, GError **error)
{
	struct trace *trace;

	if (!trace_options_check(&request->command.arguments.trace, error))
		return NULL;
	trace = g_new0(struct trace, 1);
	trace->command = request->command;
	request->command = (struct command){ 0 };
	trace->tracer = tracer_open(stream_loop(request), &trace->command.arguments.trace,
				    (struct trace_reader){ on_packet, on_tick, trace }, error);
	if (!trace->tracer) {
		trace_free(trace);
		return NULL;
	}
	trace->stream = stream_open(request, trace_free, trace);
	stream_send(trace->stream, json_pack("{ss}", "type", "start"));
	return json_null();
}

struct top {
	struct rates *rates;
	struct event *timer;
	struct stream *stream;
	uint32_t left; /* samples, or 0 for no end */
};

static void top_free(void *context)
{
	struct top *top = context;

	event_free(top->timer);
	rates_free(top->rates);
	g_free(top);
}

static void on_interval(G_GNUC_UNUSED evutil_socket_t fd, G_GNUC_UNUSED short what, void *context)
{
	struct top *top = context;

	stream_send(top->stream, rates_sample(top->rates));
	if (top->left && !--top->left) {
		stream_end(top->stream, json_object());
		top_free(top);
	}
}

json_t *handle_top(struct request *request, G_GNUC_UNUSED GError **error)
{
	const struct top_options *options = &request->command.arguments.top;
	struct timeval interval = { options->interval_ms / 1000,
				    options->interval_ms % 1000 * 1000L };
	struct top *top = g_new0(struct top, 1);

	top->rates = rates_new(options);
	top->left = options->count;
	top->timer = event_new(stream_loop(request), -1, EV_PERSIST, on_interval, top);
	top->stream = stream_open(request, top_free, top);
	event_add(top->timer, &interval);
	return json_null();
}
