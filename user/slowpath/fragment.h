/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Fragments IPv4 before its encapsulation, so that the far end of the path need not reassemble. No
 * router may do that to IPv6, so for that it fragments the outer packet, which is this node's own.
 */
#pragma once

#include <stdbool.h>

#include "maps.h"

/* Gives `emit` each fragment, behind a copy of what was pushed. False if it cannot be done. */
bool fragment(const struct punt *punt, void (*emit)(const struct punt *piece));
