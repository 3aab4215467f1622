/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Chooses the source address of this node's own packets. */
#pragma once

#include "base/addr.h"

/*
 * For a packet to `peer` in `table`, about one that came in on `ifindex`. The result has no family
 * if there is no address.
 */
struct addr source_towards(uint32_t table, const struct addr *peer, int ifindex);
