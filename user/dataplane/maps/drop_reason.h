/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The names and meanings of the drop reasons. */
#pragma once

#include "reasons.h"

struct reason_info {
	const char *name;
	const char *meaning;
};

/* From 1: entry REASON_NONE is empty. */
extern const struct reason_info drop_reasons[REASON_COUNT];
