/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Chooses a port's first hook, XDP or tc, and moves the port there. */
#pragma once

#include "dataplane/port/port.h"

/* Sets the port's `choice`. Returns why it lacks its configured mode, or NULL. */
const char *choice_make(struct port *port, const struct link *link);
/* Whether its VLAN devices or Ethernet services now call for another choice. */
bool choice_tags_changed(const struct port *port);
/* The same for everything else that the choice depended on. It is asked once a second. */
bool choice_is_stale(struct port *port, const struct link *link);
/*
 * For a driver that holds the program and does not run it. Detaches the program so that it is
 * attached afresh, or gives up on XDP if that has not helped before.
 */
void choice_revive(struct port *port, const struct link *link);
void choice_forget(struct hook_choice *choice);
