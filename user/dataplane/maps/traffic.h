/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What the counters add up to. */
#pragma once

#include <stdint.h>

#include "reasons.h"

struct traffic {
	uint64_t packets;
	uint64_t bytes;
};

struct port_traffic {
	struct traffic rx;     /* all that the hook saw */
	struct traffic tx;     /* what srbpf sent out of it */
	struct traffic passed; /* the part of rx left to the kernel */
	uint64_t drops[REASON_COUNT];
};
