/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* An RCU grace period, for user space. */
#pragma once

#include <stdbool.h>

/* Returns once every program that was running at the call has ended; false if it cannot tell. */
bool grace_wait(void);
