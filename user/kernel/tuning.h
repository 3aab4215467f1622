/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The settings by which a driver decides whether it can run XDP. */
#pragma once

#include "kernel/mirror.h"

/* A number that changes with the link's MTU, offloads, queues and rings, and its members'. */
unsigned int tuning_digest(const struct link *link);
