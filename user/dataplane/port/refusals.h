/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What the kernel drops after XDP has redirected it. Two tracepoints tell of that, and it is
 * counted as `redirect_failed` on the port that it came in by.
 */
#pragma once

/* Watches while any port runs XDP, and adds what was seen since the last call to the counters. */
void refusals_tend(void);
/* Says why such drops cannot be counted, or returns NULL. */
const char *refusals_obstacle(void);
void refusals_stop(void);
