/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The data plane compiles the model and the kernel's state into maps, and keeps the programs
 * attached. Its subdirectories, each of which may use those before it, are maps/ (pool.h), fib/
 * (fwd_node.h), port/ (port.h), sr/ (policy.h) and l2/ (bridge.h). The header named explains each.
 *
 * The files here drive them. A change of the model comes in through install.c, and a change in the
 * kernel through follow.c. Either ends in sync.c, which brings the maps and the hooks up to date.
 */
#pragma once

#include <event2/event.h>

#include "model/model.h"

/* Loads programs for `model` and swaps them for whatever an earlier daemon left attached. */
bool dataplane_start(struct event_base *loop, const struct model *model, GError **error);
/* Frees the daemon's side. The programs stay attached, and go on forwarding. */
void dataplane_stop(void);
/* Takes srbpf's programs off every interface of the namespace. Needs only the mirror. */
bool dataplane_detach_all(unsigned int *detached, GError **error);

/*
 * Both take an array of struct change that the model already reflects. The check changes nothing. A
 * commit takes in the changes even if it fails, so after a failure commit their reverse. Both do
 * nothing before dataplane_start(), which takes in the whole model.
 */
bool dataplane_check(const GArray *changes, GError **error);
bool dataplane_commit(const GArray *changes, GError **error);
/*
 * Leaves out of changes that are yet to be applied the routes that would pass a limit. Returns
 * false if there were any.
 */
bool dataplane_make_room(GArray *changes, GError **error);
/* dataplane_check() for changes that have been through that, and so are within the limits. */
bool dataplane_check_fed(const GArray *changes, GError **error);
