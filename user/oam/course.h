/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The way that one probe takes. It is laid anew for each, so probes follow the configuration. */
#pragma once

#include "dataplane/fib/way.h"
#include "model/probe.h"

struct course {
	struct addr source;
	struct addr destination;
	uint32_t table;
	struct way *way; /* NULL if it is routed as any packet is */
	bool own_srh;	 /* the SRH is the probe's own (RFC 9259 A.1.2), and not a tunnel's */
};

typedef struct course course_t;

/* A policy's lists take turns. The course needs clearing, before the loop runs again. */
bool course_lay(struct course *course, const struct probe_options *options, unsigned int turn,
		GError **error);
void course_clear(struct course *course);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(course_t, course_clear)
