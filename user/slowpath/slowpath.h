/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The rare work that the programs send up: ICMP, fragments, path MTUs, waiting for a neighbour. */
#pragma once

#include <event2/event.h>
#include <glib.h>
#include <stdbool.h>

struct punt;
typedef void punt_handler(const struct punt *punt);

/* Runs between dataplane_start() and dataplane_stop(). `oam` gets MPLS echo requests and copies. */
bool slowpath_start(struct event_base *loop, punt_handler *oam, GError **error);
void slowpath_stop(void);
