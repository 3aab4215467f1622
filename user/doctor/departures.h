/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Where srbpf routes differently from Linux on purpose. Each is reported only if it affects
 * traffic.
 */
#pragma once

#include "command/finding.h"

/* Parts of check_rules() and of check_forwarding(). */
void check_vpn_rules(json_t *findings);
void check_departures(json_t *findings);
