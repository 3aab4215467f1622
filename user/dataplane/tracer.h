/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The daemon's end of bpf/oam/trace.h. The programs trace for as long as there is a tracer. */
#pragma once

#include <event2/event.h>

#include "model/watch.h"
#include "tracing.h"

struct tracer;

/* Either call may close the tracer. */
struct trace_reader {
	/* The frame's bytes follow the record. */
	void (*packet)(const struct trace_record *record, void *context);
	/*
	 * Called every 100 ms. `lapsed` means that the daemon stood still for so long that the
	 * programs stopped tracing.
	 */
	void (*tick)(bool lapsed, void *context);
	void *context;
};

/* `options` must outlive the tracer. */
struct tracer *tracer_open(struct event_base *loop, const struct trace_options *options,
			   struct trace_reader reader, GError **error);
void tracer_close(struct tracer *tracer);
/* Counts the packets that matched, but were past the tracer's rate or found the ring full. */
uint64_t tracer_missed(const struct tracer *tracer);

unsigned int tracers_count(void);
/* For a packet that the daemon itself drops. `port` is a slot. */
void tracers_note_drop(uint32_t port, enum reason reason);
