/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* On-demand policies (RFC 9256 §8.5): one for each colour and endpoint that a template answers. */
#pragma once

#include "model/topology.h"

/* Called after every change to the model, whether by a command or by a feed. */
void on_demand_follow(void);
/* How many policies a template has made. */
unsigned int on_demand_count(const struct template *template);
