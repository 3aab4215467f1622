/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The path that one probe takes. It is built anew for each, so probes follow the configuration. */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "model/probe.h"

struct probe_path {
	struct addr source;
	struct addr destination;
	uint32_t table;
	struct fwd_node *node; /* NULL if it is routed as any packet is */
	bool own_srh;	       /* the SRH is the probe's own (RFC 9259 A.1.2), and not a tunnel's */
};

typedef struct probe_path probe_path_t;

/* `turn` chooses among a policy's lists. Clear the path before the event loop runs again. */
bool probe_path_build(struct probe_path *probe_path, const struct probe_options *options,
		      unsigned int turn, GError **error);
void probe_path_clear(struct probe_path *probe_path);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(probe_path_t, probe_path_clear)
