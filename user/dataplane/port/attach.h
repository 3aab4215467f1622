/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Puts the current programs on the ports, and takes them off every other link. */
#pragma once

#include "dataplane/port/port.h"

/*
 * Attaches to the ports that need it and detaches from former ones. A port that cannot have its
 * hook gets tc, so that it is never left open; that is an error only if a command has just asked
 * for it.
 */
bool attach_settle(GError **error);
/* Puts newly loaded programs on every port. Returns when no packet is left in the old ones. */
bool attach_swap(GError **error);
/* Takes the old programs off. Until then, a daemon that follows a crash can find their maps. */
void attach_finish_swap(void);
/* Puts the tc programs first on a port again. Returns whether its `tc_faults` have changed. */
bool attach_tc(struct port *port);
/* Logs and counts that a program had stopped running. */
void attach_note_repair(struct port *port, const struct link *link, const char *lapse);
/* Brings `fault` up to date, and logs a change. */
void attach_note_fault(struct port *port, const struct link *link);
/* Once a second: checks whether the reasons for each port's hook still hold. */
void attach_tend(void);
/* Takes srbpf's programs off every link that is not a port. */
bool attach_sweep(unsigned int *detached, GError **error);
