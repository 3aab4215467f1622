/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The replication device, which bpf/hook/replicator.h describes. It is made when a bridge, a
 * cross-connect or a push of labels first needs it.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

void replicator_want(void);
/* Makes it if it is wanted and missing, and puts the current program on it. */
void replicator_settle(bool reattach);
/* Puts the program back after it has stopped running. `lapse` is the reason, for the log. */
void replicator_mend(const char *lapse);
/* Why it is missing though wanted, newly allocated; or NULL. */
char *replicator_obstacle(void);
/* The end that runs the program, or 0. */
int replicator_ifindex(void);
/* Deletes a device that an earlier daemon left, unless it is wanted. */
void replicator_sweep(void);
void replicator_stop(void);
