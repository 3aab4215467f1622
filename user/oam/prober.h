/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A run of probes: sends them, and reports what became of each. ping and traceroute set the pace.
 */
#pragma once

#include "oam/inbox.h"
#include "oam/probe_packet.h"
#include "oam/probe_send.h"
#include "oam/response.h"

/* Receives a run's events. Neither function is called before prober_start() has returned. */
struct audience {
	void (*event)(void *context, json_t *event); /* takes the event */
	void (*over)(void *context); /* the run has ended, and must be freed with prober_free() */
	void *context;
};

struct prober;

struct tool {
	size_t size; /* of a structure that begins with the prober */
	bool is_trace;
	/* Called once to begin, and then as prober_wake_in() asks. */
	void (*wake)(struct prober *prober);
	void (*hear)(struct prober *prober, const struct response *response);
};

struct prober {
	const struct tool *tool;
	const struct probe_options *options;
	struct audience audience;
	struct inbox *inbox;
	struct event *alarm;
	json_t *start;	     /* the first event, until it is delivered */
	GHashTable *pending; /* by the low 16 bits of their sequence numbers */
	uint32_t sent;
	struct probe_form form;
	bool over;
};

extern const struct tool ping_tool, traceroute_tool;

/* The options must outlive it. */
struct prober *prober_start(struct event_base *loop, const struct tool *tool,
			    const struct probe_options *options, struct audience audience,
			    GError **error);
void prober_free(struct prober *prober);

/* For tools. */
void prober_send(struct prober *prober, struct probe_marks marks);
void prober_wake_in(struct prober *prober, uint32_t milliseconds);
void prober_finish(struct prober *prober);
