/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The few changes that srbpf makes to devices. Each returns 0 or an errno. */
#pragma once

#include <stdbool.h>

enum {
	FEATURE_BLOCKS = 4 /* of 32 offloads each: room for all that the kernel has */
};

int device_set_promiscuous(const char *name, bool on);
/* Creates or repairs a veth pair that is up, sends nothing of its own, and has no offloads. */
int device_make_plain_pair(const char *name, const char *peer);
int device_delete(int ifindex);
