/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Finds the object that a counter belongs to. The index is built when it is first asked for, and
 * again after a change.
 */
#pragma once

#include "dataplane/fib/installer.h"

/* An array of struct object, indexed by counter, with gaps. A list's counter gives its path. */
const GPtrArray *counter_index_owners(void);
/* Returns NULL if no object has the counter. */
const struct object *counter_index_owner(uint32_t counter);
