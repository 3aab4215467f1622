/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Rules, as a chain in order of priority. */
#pragma once

#include "dataplane/fib/installer.h"
#include "maps.h"
#include "model/policy.h"

struct rule_end rule_end_of(const struct prefix *prefix, struct port_range ports);
