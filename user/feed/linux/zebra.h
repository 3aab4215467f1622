/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What zebra has said on one connection: its routes, and the next-hop objects that they name. */
#pragma once

#include <linux/netlink.h>

#include "feed/driver.h"

struct zebra;

struct zebra *zebra_new(struct running_feed *feed);
/* Leaves the RIB as it is. */
void zebra_free(struct zebra *zebra);

/* Returns false, having changed nothing, for a malformed message. */
bool zebra_read(struct zebra *zebra, const struct nlmsghdr *message);
/* Ends a batch of messages. */
void zebra_settle(struct zebra *zebra);
void zebra_reconfigured(struct zebra *zebra);
