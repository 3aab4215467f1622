/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Runs a hook of every feature that has it. */
#pragma once

#include "dataplane/fib/feature.h"

void features_start(void);
void features_stop(void);
void features_poll(void);
void features_compile(void);
uint32_t features_modes(void);
void features_publish(struct settings *settings);
void features_written(void);
void features_tick(void);
