/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Compiles the model and the kernel's state into maps, and keeps the programs attached. */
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
 * Both take an array of struct change that the model already reflects. The check changes nothing.
 * A commit always takes in the changes, so after a failure commit their reverse.
 * Before the start, which takes in the whole model, they do nothing.
 */
bool dataplane_check(const GArray *changes, GError **error);
bool dataplane_commit(const GArray *changes, GError **error);
/* Before changes are applied: false if it had to leave out routes past a limit. */
bool dataplane_make_room(GArray *changes, GError **error);
