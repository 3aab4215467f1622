/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The best path under constraints, as the shortest segment list that forces it. */
#pragma once

#include "path/encoding.h"

/* The plane that `PLANE_AUTO` comes to. */
enum plane plane_towards(const struct graph *graph, uint32_t to, enum plane wanted);
/* Without steps, `error` says why. */
struct solution path_compute(const struct graph *graph, uint32_t from, uint32_t to,
			     const struct constraints *constraints, GError **error);
