/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Brings the maps and the hooks up to date with all that has changed. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Reloads the programs if the pools have outgrown their maps. The first call loads them. */
bool sync_maps(GError **error);
/*
 * The same, for when nobody waits to hear of a failure. That is logged, and kept in sync_fault().
 */
void sync_quietly(void);
/* Once a second: reloads the programs if more CPUs forward than there are counters for. */
void sync_follow_busy_cpus(void);
void sync_stop(void);

/* Why the maps lag behind, or NULL. */
const char *sync_fault(void);
unsigned int sync_loads(void);

/*
 * `written` is called whenever the maps are up to date. With `starting`, that is before the
 * programs take over from an earlier daemon's. It returns whether it has changed any forwarding
 * node.
 */
void sync_observe(bool (*written)(bool starting));
