/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* ICMP errors, and answers to a ping of a SID. */
#pragma once

#include "maps.h"

/* Sends what `reason` calls for to the source of the packet, unless the RFCs forbid it. */
void icmp_report(const struct punt *punt, enum reason reason);
/* The same, for a reason whose ICMP error depends on the case. */
void icmp_answer(const struct punt *punt, enum answer answer);
void icmp_answer_echo(const struct punt *punt);
