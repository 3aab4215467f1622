/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The devices above and below a port, by which its frames also come and go: a bridge that it is a
 * member of, a macvlan on it, the members of a bond. Each is served as the port itself, unless it
 * is a port too.
 */
#pragma once

#include "dataplane/port/port.h"

/* Brings the maps up to date. Returns whether a device has changed ports. */
bool stacked_settle(void);
void stacked_stop(void);

/* Whether the link is a macvlan or its like, on a link of this namespace. */
bool stacked_is_virtual_mac(const struct link *link);
/*
 * Says why the device above a port keeps frames from being served as configured, or returns NULL.
 */
char *stacked_fault(const struct port *port, const struct link *link);
