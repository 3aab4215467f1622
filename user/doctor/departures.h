/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Where srbpf knowingly routes otherwise than Linux. Each is named only where a packet can tell. */
#pragma once

#include "command/finding.h"

/* Parts of check_rules() and of check_forwarding(). */
void check_vpn_rules(json_t *findings);
void check_departures(json_t *findings);
