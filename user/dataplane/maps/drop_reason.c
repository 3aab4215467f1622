// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/drop_reason.h"

const struct reason_info drop_reasons[REASON_COUNT] = {
#define X(id, name, answer, meaning) [REASON_##id] = { name, meaning },
	DROP_REASONS(X)
#undef X
};
