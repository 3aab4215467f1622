/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What ping and traceroute are asked to do. A field left at zero was not given. */
#pragma once

#include "model/objects.h"

enum {
	MAX_FECS = MAX_STACK_DEPTH,
	DEFAULT_PROBE_SIZE = 56,
};

enum fec_type {
	FEC_NIL,
	FEC_PREFIX,
	FEC_ADJACENCY,
	FEC_FOREIGN, /* of LDP, RSVP or another protocol */
};

/* What a label stands for (RFC 8287 §5). */
struct fec {
	enum fec_type type;
	uint32_t label; /* of a Nil FEC */
	struct prefix prefix;
	bool is_generic; /* the prefix's label may be of any protocol (RFC 8029 §3.2.15) */
	struct addr local,
		remote; /* the ends of an adjacency; none if it is unnumbered or parallel */
};

struct probe_options {
	struct addr destination;
	GArray *fecs; /* of struct fec, for LSP ping and traceroute */
	struct table_name table;
	struct target target;
	bool has_mode; /* the target's mode was given, even if as the default */
	struct addr source;
	bool o_flag;
	uint32_t traffic_class;
	uint32_t size;
	uint32_t wait_ms; /* for each answer */
	bool numeric;

	/* ping */
	uint32_t count;
	uint32_t interval_ms;
	uint32_t deadline_ms;
	uint32_t hop_limit;
	bool quiet;

	/* traceroute */
	uint32_t first_hop;
	uint32_t max_hops;
	uint32_t queries;
	uint32_t port;
	bool icmp;
};
