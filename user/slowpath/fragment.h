/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Fragments IPv4 before its encapsulation, so that the far end of the path need not reassemble. No
 * router may fragment an IPv6 packet, so for IPv6 it fragments the outer packet, of which this node
 * is the source.
 */
#pragma once

#include <stdbool.h>

#include "maps.h"

/* Calls `emit` with each fragment, behind a copy of the pushed headers. False if it cannot. */
bool fragment(const struct punt *punt, void (*emit)(const struct punt *piece));
