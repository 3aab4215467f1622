/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The source address that Linux gives to the outer headers of its seg6 routes. */
#pragma once

#include "base/addr.h"

/*
 * Asks for the address of `ip sr tunsrc`, whose changes are not announced. None if it is not set.
 */
struct addr tunnel_source_ask(void);
/* The choice when that is not set: an address of the link, or else of another; or no address. */
struct addr tunnel_source_choose(int ifindex, const struct addr *destination);
