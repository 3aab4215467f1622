/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Whose each counter is. The index is built when it is asked for, and again after a change. */
#pragma once

#include "dataplane/fib/installer.h"

/* Of struct object, by counter, with gaps. A list's counter is its path's. */
const GPtrArray *counter_index_owners(void);
/* NULL if the counter is nobody's. */
const struct object *counter_index_owner(uint32_t counter);
