/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Whether this machine, and this process, can run the daemon. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Each returns NULL if all is well, or else what is not, newly allocated. */
char *host_kernel_obstacle(void);
char *host_btf_obstacle(void);
char *host_privilege_obstacle(void);

/* Whether an XDP or tc program can be preempted by another on the same CPU. */
bool host_interleaves_packets(void);
/* Sets the elements of those CPUs that are online, and returns how many it set. */
unsigned int host_online_cpus(bool *online, unsigned int size);

/* A number under /proc/sys, by a path such as "net/ipv4/ip_forward"; or -1 if there is none. */
int host_sysctl(const char *format, ...) G_GNUC_PRINTF(1, 2);
