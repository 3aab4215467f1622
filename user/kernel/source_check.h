/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How the kernel checks the source of an IPv4 packet (RFC 3704). */
#pragma once

#include "kernel/mirror.h"
#include "kernel/netlink.h"

enum rp_filter {
	RP_FILTER_OFF,
	RP_FILTER_STRICT,
	RP_FILTER_LOOSE,
};

enum rp_filter rp_filter_of(const struct link *link);
/* Whether the kernel would take such a packet, were it to arrive on `link`. */
bool kernel_accepts(struct mnl_socket *socket, const struct link *link, const struct addr *from,
		    const struct addr *to);
