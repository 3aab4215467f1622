/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The IPv6 addresses for which the kernel answers neighbour discovery, as bpf/proxy.h needs them.
 */
#pragma once

#include <stdbool.h>

/* Asks the kernel, which announces no change of them. */
void proxies_refresh(void);
bool proxies_exist(void);
void proxies_stop(void);
