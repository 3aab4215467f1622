/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* One set of loaded programs, with its maps. */
#pragma once

#include <glib.h>

#include "dataplane/maps/pool.h"

enum program {
	PROGRAM_XDP,
	PROGRAM_TC,
	PROGRAM_EGRESS,
	PROGRAM_INJECT,
	PROGRAM_COUNT,
};

struct programs {
	struct srbpf_bpf *skeleton;
	int fds[PROGRAM_COUNT];
	struct settings *settings;
	unsigned int rows;		    /* of each per-CPU array */
	unsigned int ledgers, ledgers_used; /* of `counters` */
	struct row_entry *row_entries;
	struct counter *counters;
	struct port_counters *port_counters;
	ref_t *labels;
	size_t array_bytes;
	GArray *mappings;
};

/* The programs whose maps the daemon writes to. NULL before the first load. */
extern struct programs *programs;

/* Keeps the pools from growing, needlessly, past what can be loaded on this machine. */
void programs_limit_pools(void);
/*
 * Loads programs with arrays as large as the pools, and moves the pools there. They share the maps
 * that never grow with `previous`, if there is one.
 */
struct programs *programs_load(const struct programs *previous, GError **error);
void programs_free(struct programs *loaded);
int programs_map_fd(const char *name);
