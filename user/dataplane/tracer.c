// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/tracer.h"

#include <bpf/libbpf.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/error.h"
#include "base/rate.h"
#include "dataplane/fib/feature.h"
#include "dataplane/install.h"
#include "dataplane/maps/loader.h"
#include "dataplane/trace_filter.h"

enum {
	TICK_US = 100000,
	LEASE_US = 3000000,
	HEADERS_SNAP = 512,
	/* The most records that are read before the event loop serves other work. */
	TURN = 64,
};

struct tracer {
	const struct trace_options *options; /* NULL while the slot is free */
	struct trace_reader reader;
	uint64_t began;		/* the ring may hold records for the slot's last tracer */
	uint64_t missed_before; /* what earlier tracers in this slot had missed */
	struct rate own_rate;	/* for the daemon's drops */
	uint64_t own_missed;
};

static struct tracer tracers[MAX_TRACERS];

/* Held only while there is a tracer. The maps outlive a reload, though their descriptors do not. */
static struct shared {
	struct trace_control *control;
	struct trace_row *rows;
	size_t rows_size;
	int ring_fd;
	struct ring_buffer *ring;
	struct event *readable, *ticker;
	unsigned int turn_left;
	uint64_t revision; /* of what the filters were compiled from */
} shared;

static uint64_t now_ns(void)
{
	return (uint64_t)g_get_monotonic_time() * 1000;
}

unsigned int tracers_count(void)
{
	return shared.control ? __builtin_popcount(shared.control->tracers) : 0;
}

/*
 * The programs trace only until a deadline, in case the daemon dies, and this extends it. Returns
 * whether it had passed. If a packet ends the trace at the same moment, the next tick turns it on
 * again.
 */
static bool renew_lease(void)
{
	struct trace_control *control = shared.control;
	bool lapsed = now_ns() > control->deadline;

	if (lapsed)
		PUBLISH(control->epoch, control->epoch + 1 ?: 1);
	PUBLISH(control->deadline, now_ns() + LEASE_US * UINT64_C(1000));
	__atomic_fetch_or(&programs->settings->modes, NODE_TRACE, __ATOMIC_RELEASE);
	return lapsed;
}

static int on_record(G_GNUC_UNUSED void *context, void *data, G_GNUC_UNUSED size_t size)
{
	const struct trace_record *record = data;

	for (int slot = 0; slot < MAX_TRACERS; slot++) {
		const struct tracer *tracer = &tracers[slot];

		if (record->tracers >> slot & 1 && tracer->options && record->time >= tracer->began)
			tracer->reader.packet(record, tracer->reader.context);
	}
	return --shared.turn_left ? 0 : -EAGAIN;
}

static void release(void)
{
	g_clear_pointer(&shared.readable, event_free);
	g_clear_pointer(&shared.ticker, event_free);
	ring_buffer__free(shared.ring);
	if (shared.ring_fd >= 0)
		close(shared.ring_fd);
	if (shared.control)
		munmap(shared.control, sizeof(*shared.control));
	if (shared.rows)
		munmap(shared.rows, shared.rows_size);
	shared = (struct shared){};
}

/* A reader may close the last tracer, whose callers are then still using what is shared. */
static bool calling_readers;

static void release_if_unused(void)
{
	if (!calling_readers && !tracers_count())
		release();
}

static void on_readable(G_GNUC_UNUSED evutil_socket_t fd, G_GNUC_UNUSED short what,
			G_GNUC_UNUSED void *arg)
{
	shared.turn_left = TURN;
	calling_readers = true;
	ring_buffer__consume(shared.ring);
	calling_readers = false;
	release_if_unused();
}

/* What a filter names may have been made anew, with another counter or another ifindex. */
static void follow_changes(int slot)
{
	const struct trace_options *options = tracers[slot].options;
	struct trace_filter filter;

	if (trace_objects_named(options) && shared.revision == install_revision())
		return;
	trace_filter_compile(options, &filter, NULL);
	if (memcmp(&filter, &shared.control->filters[slot], sizeof(filter)) != 0)
		shared.control->filters[slot] = filter;
}

static void on_tick(G_GNUC_UNUSED evutil_socket_t fd, G_GNUC_UNUSED short what,
		    G_GNUC_UNUSED void *arg)
{
	bool lapsed = renew_lease();

	calling_readers = true;
	for (int slot = 0; slot < MAX_TRACERS; slot++) {
		if (!tracers[slot].options)
			continue;
		follow_changes(slot);
		tracers[slot].reader.tick(lapsed, tracers[slot].reader.context);
	}
	calling_readers = false;
	shared.revision = install_revision();
	release_if_unused();
}

static void *map_array(const char *name, size_t size)
{
	void *memory =
		mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, programs_map_fd(name), 0);

	return memory == MAP_FAILED ? NULL : memory;
}

static bool acquire(struct event_base *loop, GError **error)
{
	shared.rows_size = programs->rows * sizeof(*shared.rows);
	shared.control = map_array("trace_control", sizeof(*shared.control));
	shared.rows = map_array("trace_rows", shared.rows_size);
	shared.ring_fd = fcntl(programs_map_fd("trace_ring"), F_DUPFD_CLOEXEC, 0);
	shared.ring = ring_buffer__new(shared.ring_fd, on_record, NULL, NULL);
	if (!shared.control || !shared.rows || !shared.ring) {
		error_set(error, ERROR_REFUSED, "cannot map the trace's ring: %s",
			  g_strerror(errno));
		release();
		return false;
	}
	shared.readable = event_new(loop, shared.ring_fd, EV_READ | EV_PERSIST, on_readable, NULL);
	shared.ticker = event_new(loop, -1, EV_PERSIST, on_tick, NULL);
	event_add(shared.readable, NULL);
	event_add(shared.ticker, &(struct timeval){ .tv_usec = TICK_US });
	return true;
}

/* Tells the programs which tracers there are. */
static void publish(void)
{
	uint32_t in_use = 0, snap = HEADERS_SNAP;

	for (int slot = 0; slot < MAX_TRACERS; slot++) {
		in_use |= (uint32_t) !!tracers[slot].options << slot;
		if (tracers[slot].options && tracers[slot].options->capture)
			snap = TRACE_SNAP;
	}
	PUBLISH(shared.control->snap, snap);
	PUBLISH(shared.control->tracers, in_use);
	if (in_use) {
		renew_lease();
		return;
	}
	__atomic_fetch_and(&programs->settings->modes, ~NODE_TRACE, __ATOMIC_RELEASE);
	PUBLISH(shared.control->deadline, 0);
}

struct tracer *tracer_open(struct event_base *loop, const struct trace_options *options,
			   struct trace_reader reader, GError **error)
{
	struct tracer *tracer = tracers;
	struct trace_filter filter;

	if (tracers_count() == MAX_TRACERS) {
		error_set(error, ERROR_REFUSED, "more than the limit of %d traces at once",
			  MAX_TRACERS);
		return NULL;
	}
	if (!trace_filter_compile(options, &filter, error) ||
	    (!shared.control && !acquire(loop, error)))
		return NULL;
	while (tracer->options)
		tracer++;
	*tracer = (struct tracer){ options, reader, now_ns(),
				   .own_rate = { .per_second = filter.per_second,
						 .burst = filter.burst + 1 } };
	tracer->missed_before = tracer_missed(tracer);
	for (unsigned int row = 0; row < programs->rows; row++)
		shared.rows[row].tallies[tracer - tracers].due = 0;
	shared.control->filters[tracer - tracers] = filter;
	publish();
	return tracer;
}

void tracer_close(struct tracer *tracer)
{
	tracer->options = NULL;
	publish();
	release_if_unused();
}

uint64_t tracer_missed(const struct tracer *tracer)
{
	uint64_t missed = tracer->own_missed;

	for (unsigned int row = 0; row < programs->rows; row++)
		missed += __atomic_load_n(&shared.rows[row].tallies[tracer - tracers].missed,
					  __ATOMIC_RELAXED);
	return missed - tracer->missed_before;
}

/* Only the port and the reason are known, so a filter that asks about anything else misses it. */
void tracers_note_drop(uint32_t port, enum reason reason)
{
	struct trace_record record = {
		.point = TRACE_AT_DAEMON, .action = TRACE_DROP, .reason = reason, .frames = 1
	};

	if (!tracers_count())
		return;
	record.time = now_ns();
	record.ifindex = ((const struct port_entry *)pool_at(POOL_PORTS, port))->ifindex;
	for (int slot = 0; slot < MAX_TRACERS; slot++) {
		struct tracer *tracer = &tracers[slot];
		const struct trace_filter *filter =
			tracer->options ? &shared.control->filters[slot] : NULL;

		if (!filter || filter->has_object || trace_asks_of_headers(filter) ||
		    !trace_outcome_matches(filter, &record))
			continue;
		if (rate_allows(&tracer->own_rate))
			tracer->reader.packet(&record, tracer->reader.context);
		else
			tracer->own_missed++;
	}
}

static uint32_t modes(void)
{
	return tracers_count() ? NODE_TRACE : 0;
}

const struct feature trace_feature = { .modes = modes };
