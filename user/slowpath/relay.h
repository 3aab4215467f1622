/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Passes a core router's Packet Too Big on to the customer (RFC 2473 §8.2 and §8.3). */
#pragma once

#include "slowpath/quote.h"

/* Sends nothing unless the quote shows whose packet it was. `room` is the MTU for that packet. */
void relay_too_big(const struct quote *quote, uint32_t room);
