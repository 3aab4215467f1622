/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Rates, as the difference between two readings of every counter. */
#pragma once

#include "command/protocol.h"
#include "model/watch.h"

struct rates;

/* Takes the first reading. */
struct rates *rates_new(const struct top_options *options);
void rates_free(struct rates *rates);
/* The busiest counters since the last reading. Only those are converted to JSON. */
json_t *rates_sample(struct rates *rates);
