/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What `srbpf trace` asks of the programs, and what they tell it. Private to one build. */
#pragma once

#include <stdbool.h>

#include "maps.h"

enum {
	MAX_TRACERS = 8,
	MAX_TRACED_COUNTERS = 2 * MAX_MEMBERS,
	TRACE_MATCHES = 3,
	TRACE_SNAP = 9728, /* bytes of a frame, at most */
	TRACE_RING = 512 << 10,
};

/* Where a program took the packet up. */
enum trace_point {
	TRACE_AT_XDP,
	TRACE_AT_TC,
	TRACE_AT_EGRESS,
	TRACE_AT_DAEMON,
	TRACE_AT_TC_FALLBACK, /* tc goes on from where XDP stopped */
	TRACE_AT_REPLICATOR,  /* a copy or a segment, out of the replication device */
};

enum trace_action {
	TRACE_FORWARD,
	TRACE_DELIVER,
	TRACE_FLOOD,
	TRACE_PUNT,
	TRACE_CONTINUE, /* at a later point, which has its own record */
	TRACE_DROP,
	TRACE_PASS,
	TRACE_ACTIONS,
};

/* One tracer's conditions, all of which must hold. A zero matches anything. */
struct trace_filter {
	__u32 actions; /* a bit for each */
	__u32 reason;
	__u32 dev;
	__u32 iif;
	__u32 oif;
	/* These must hold for one IP header, the outermost or the innermost. */
	__be16 type;
	__u16 protocol; /* plus one */
	struct rule_end ends[2];
	/* The packet must match an object that has one of these counters. */
	__u32 has_object;
	__u32 counter_count;
	__u32 counters[MAX_TRACED_COUNTERS];

	__u32 per_second; /* on each CPU */
	__u32 burst;
};

struct trace_control {
	__u64 deadline; /* by the monotonic clock; a live daemon keeps postponing it */
	__u32 epoch;	/* never 0, and different each time that tracing comes on */
	__u32 tracers;	/* a bit for each filter in use */
	__u32 snap;
	struct trace_filter filters[MAX_TRACERS];
};

/* An IP header and what follows it. */
struct trace_layer {
	struct rule_fields fields;
	__be16 type; /* 0 if there is none */
	__u8 protocol;
};

struct trace_record {
	__u64 time;
	__u32 tracers; /* a bit for each tracer that wants the record */
	__u8 point;
	__u8 action;
	__u16 reason;
	__u32 ifindex;
	__u32 table;		      /* of the last lookup */
	__u32 matches[TRACE_MATCHES]; /* the counters of the last objects, the latest last; or 0 */
	struct scoped_addr to;
	__u32 frames; /* more than one with GSO */
	__u32 len;
	__u32 final_len;

	/* The frame as it arrived. Its bytes follow the record. */
	__u32 captured;
	struct vlan_tag hidden_tag;
	__u16 labels_at; /* offsets of the first of each, or 0 */
	__u16 srh_at;
	struct trace_layer outer;
	struct trace_layer inner;
};

/* A row for each CPU. */
struct trace_row {
	struct trace_tally {
		__u64 due;
		__u64 missed;
		__u64 counted; /* what its object had counted before this packet */
	} tallies[MAX_TRACERS];
	__u32 epoch;  /* the epoch in which the current packet began, or 0 */
	__u32 number; /* of the row */
	__u32 cursor;
	__u32 header; /* the type of the header at `cursor` */
	struct trace_record record;
	__u8 frame[TRACE_SNAP];
} __attribute__((aligned(64)));

static inline bool trace_asks_of_headers(const struct trace_filter *filter)
{
	return filter->type || filter->protocol || filter->ends[0].last_port ||
	       filter->ends[1].last_port;
}

static inline bool trace_outcome_matches(const struct trace_filter *filter,
					 const struct trace_record *record)
{
	return filter->actions & 1U << record->action &&
	       (!filter->reason || filter->reason == record->reason) &&
	       (!filter->iif || filter->iif == record->ifindex) &&
	       (!filter->oif || filter->oif == record->to.scope) &&
	       (!filter->dev || filter->dev == record->ifindex || filter->dev == record->to.scope);
}
