/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * `srbpf trace`. A program copies the frame aside as it begins, and as it ends works out from the
 * struct packet what became of it. The pipeline between knows nothing of this.
 */
#pragma once

#include "oam/dissect.h"
#include "punt.h"

/* These outlive a reload. */
ARRAY(trace_control, struct trace_control, BPF_F_MMAPABLE);
ARRAY(trace_rows, struct trace_row, BPF_F_MMAPABLE);

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, TRACE_RING);
} trace_ring __weak SEC(".maps");

static __always_inline const struct trace_filter *filter_of(__u32 tracer)
{
	const struct trace_control *control = array_at(&trace_control, 0);

	return control ? &control->filters[bounded(tracer, MAX_TRACERS - 1)] : NULL;
}

static __always_inline struct trace_tally *tally_of(struct trace_row *row, __u32 tracer)
{
	return &row->tallies[bounded(tracer, MAX_TRACERS - 1)];
}

/*
 * What this row has counted on the counter `index`, plus one if that is `owed`, the counter whose
 * update is still pending. Other CPUs also add to the shared ledger, so a row that counts there
 * uses its own record of this packet's counts instead.
 */
__weak __noinline int HOOKED(trace_count)(__u32 row, __u32 index, __u32 owed)
{
	const struct counter *counter = own_counter(row, index);
	const struct row_entry *entry = entry_at(rows, row);

	if (counter)
		return (int)counter->packets + (index == owed);
	for (__u32 i = 0; i < RECENT_COUNTS; i++)
		if (entry->recent[i] == index)
			return 1;
	return index == owed;
}

/* A sum that changes if the packet matches the tracer's object, whatever else it matches. */
__weak __noinline int HOOKED(trace_object_count)(__u32 row, __u32 tracer, __u32 owed)
{
	const struct trace_filter *filter = filter_of(tracer);
	__u32 sum = 0;

	for (__u32 i = 0; filter && i < MAX_TRACED_COUNTERS && i < filter->counter_count; i++)
		sum += CALL(trace_count)(row, filter->counters[i], owed);
	return (int)sum;
}

static __always_inline bool layer_matches(const struct trace_filter *filter,
					  const struct trace_layer *layer)
{
	return layer->type && (!filter->type || filter->type == layer->type) &&
	       (!filter->protocol || filter->protocol == layer->protocol + 1) &&
	       end_matches(&filter->ends[0], &layer->fields, 0) &&
	       end_matches(&filter->ends[1], &layer->fields, 1);
}

/* Adds the tracer to the record if the frame's headers match its filter. */
__weak __noinline int HOOKED(trace_consider)(struct trace_row *row, __u32 tracer)
{
	const struct trace_filter *filter = filter_of(tracer);

	if (!row || !filter)
		return 0;
	if (trace_asks_of_headers(filter) && !layer_matches(filter, &row->record.outer) &&
	    !layer_matches(filter, &row->record.inner))
		return 0;
	tally_of(row, tracer)->counted = (__u32)CALL(trace_object_count)(row->number, tracer, 0);
	row->record.tracers |= 1U << tracer;
	return 0;
}

/* A bare packet (bare.h), which only tc sees, is copied with an empty Ethernet header. */
static __always_inline bool copy_bare(ctx_t *ctx, struct trace_row *row, __u32 snap, __u32 skipped)
{
	__u64 last = (__u64)(row->record.len < snap ? row->record.len : snap) - NETWORK - 1;

	barrier_var(last);
	if (last >= TRACE_SNAP - NETWORK ||
	    frame_load(ctx, skipped, row->frame + NETWORK, last + 1))
		return false;
	__builtin_memset(row->frame, 0, NETWORK);
	row->record.captured = NETWORK + last + 1;
	return true;
}

static __always_inline bool copy_frame(ctx_t *ctx, struct trace_row *row, __u32 snap)
{
	/* As in enqueue(), it is the last byte's offset that the verifier can bound. */
	__u64 last = (__u64)(row->record.len < snap ? row->record.len : snap) - 1;

	barrier_var(last);
	if (last >= TRACE_SNAP || frame_load(ctx, 0, row->frame, last + 1))
		return false;
	row->record.captured = last + 1;
	row->record.hidden_tag = frame_hidden_tag(ctx);
	return true;
}

/* What the frame's bytes do not tell. It is one word, as a function has only five arguments. */
union trace_hint {
	struct {
		__be16 type; /* the EtherType, if the Ethernet header does not hold it; or else 0 */
		bool bare;
		__u8 link_header; /* the length of a bare packet's link header */
	};
	__u32 word;
};

__weak __noinline int HOOKED(trace_arrival)(ctx_t *ctx, __u32 number, __u32 point, __u32 len,
					    __u32 hint_word)
{
	const union trace_hint hint = { .word = hint_word };
	const struct trace_control *control = array_at(&trace_control, 0);
	struct trace_row *row = array_at(&trace_rows, number);
	__u64 now = bpf_ktime_get_ns();

	if (!control || !row || number > settings.daemon_row) /* a dry run */
		return 0;
	row->epoch = 0;
	/* The daemon has died, so the program turns tracing off itself. */
	if (now > control->deadline) {
		__sync_fetch_and_and(&settings.modes, ~NODE_TRACE);
		return 0;
	}
	row->number = number;
	__builtin_memset(entry_at(rows, number)->recent, 0, RECENT_COUNTS * sizeof(__u32));
	row->record = (struct trace_record){ .time = now, .point = point, .len = len };
	if (hint.bare ? !copy_bare(ctx, row, control->snap, hint.link_header) :
			!copy_frame(ctx, row, control->snap))
		return 0;
	if (hint.type && !IS_TYPE(hint.type, FRAME))
		((struct eth *)row->frame)->type = hint.type;
	CALL(dissect)(row);
#pragma unroll
	for (__u32 tracer = 0; tracer < MAX_TRACERS; tracer++)
		if (control->tracers & 1U << tracer)
			CALL(trace_consider)(row, tracer);
	if (row->record.tracers)
		row->epoch = control->epoch;
	return 0;
}

static __always_inline enum trace_action action_of(const struct packet *pkt)
{
	if (pkt->reason == NOT_OURS)
		return TRACE_PASS;
	if (pkt->reason >= RESUME_AT_TC)
		return TRACE_CONTINUE;
	if (pkt->reason)
		return pkt->reason < REASON_COUNT ? TRACE_DROP : TRACE_PUNT;
	if (ref_kind(pkt->next) == REF_FLOOD)
		return TRACE_FLOOD;
	return ref_kind(pkt->next) == REF_LOCAL ? TRACE_DELIVER : TRACE_FORWARD;
}

static __always_inline void note_outcome(struct trace_record *record, const struct packet *pkt,
					 const struct port_entry *port)
{
	const struct adjacency_entry *adjacency = entry_at(adjacencies, ref_index(pkt->next));

	record->action = action_of(pkt);
	record->reason = pkt->reason;
	record->ifindex = port->ifindex;
	record->table = pkt->table;
	record->matches[0] = pkt->earlier >> 32;
	record->matches[1] = pkt->earlier;
	record->matches[2] = pkt->counter;
	record->frames = frame_count(pkt);
	record->final_len = pkt->len;
	if (pkt->reason != NOT_OURS && ref_names_adjacency(pkt->next))
		record->to = adjacency->to;
}

/* Takes the tracer off the record, unless it wants this outcome and is within its rate. */
__weak __noinline int HOOKED(trace_decide)(struct trace_row *row, __u32 tracer, __u32 owed)
{
	const struct trace_filter *filter = filter_of(tracer);
	struct trace_tally *tally;

	if (!row || !filter)
		return 0;
	tally = tally_of(row, tracer);
	if (trace_outcome_matches(filter, &row->record) &&
	    (!filter->has_object ||
	     tally->counted != (__u32)CALL(trace_object_count)(row->number, tracer, owed))) {
		if (take_token(&tally->due, filter->per_second, filter->burst))
			return 0;
		tally->missed++;
	}
	row->record.tracers &= ~(1U << tracer);
	return 0;
}

static __always_inline void submit_record(struct trace_row *row)
{
	__u64 captured = row->record.captured;

	barrier_var(captured);
	if (!row->record.tracers || captured > TRACE_SNAP ||
	    !bpf_ringbuf_output(&trace_ring, &row->record, sizeof(row->record) + captured, 0))
		return;
#pragma unroll
	for (__u32 tracer = 0; tracer < MAX_TRACERS; tracer++)
		row->tallies[tracer].missed += row->record.tracers >> tracer & 1;
}

__weak __noinline int HOOKED(trace_outcome)(struct packet *pkt)
{
	const struct trace_control *control = array_at(&trace_control, 0);
	const struct port_entry *port;
	struct trace_row *row;

	if (!pkt || !control)
		return 0;
	row = array_at(&trace_rows, pkt->row);
	port = entry_at(ports, pkt->port);
	/* Tracing may have come on since the program began. */
	if (!row || row->epoch != control->epoch)
		return 0;
	row->epoch = 0;
	if (pkt->reason == NOT_OURS && !frame_is_new(port))
		return 0;
	note_outcome(&row->record, pkt, port);
#pragma unroll
	for (__u32 tracer = 0; tracer < MAX_TRACERS; tracer++)
		if (row->record.tracers & 1U << tracer)
			CALL(trace_decide)(row, tracer, pkt->counter);
	submit_record(row);
	return 0;
}

/*
 * While tracing is off, it costs only these two tests. The first does not pass `pkt` to its
 * subprogram, or the compiler would forget what it knows of the fields.
 */
static __always_inline void trace_begin(ctx_t *ctx, const struct packet *pkt,
					enum trace_point point)
{
	const union trace_hint hint = { .type = point >= TRACE_AT_TC_FALLBACK ? pkt->type : 0 };

	if (unlikely(settings.modes & NODE_TRACE))
		CALL(trace_arrival)(ctx, pkt->row, point, pkt->len, hint.word);
}

static __always_inline int trace_end(struct packet *pkt, int verdict)
{
	if (unlikely(settings.modes & NODE_TRACE))
		CALL(trace_outcome)(pkt);
	return verdict;
}
