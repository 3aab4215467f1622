/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prints what `doctor` found. */
#pragma once

#include "command/protocol.h"

/*
 * Without `findings` from the daemon, it prints `why` and what it can check by itself. Returns the
 * exit status.
 */
int doctor_print(json_t *findings, const GError *why, bool json);
