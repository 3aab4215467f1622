/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Gives a reassembled packet back to the pipeline, through the replication device. It is then a
 * received packet like any other: it is checked, counted, answered and delivered as if it had
 * arrived whole on its port.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

#include "maps.h"

bool reentry_open(GError **error);
void reentry_close(void);
void reentry_send(const struct punt *first, const GByteArray *packet);
