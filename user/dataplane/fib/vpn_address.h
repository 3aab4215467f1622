/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The host's addresses in VPNs that are not VRFs. bpf/boundary/vpn_address.h routes what is sent
 * from them.
 */
#pragma once

#include "kernel/mirror.h"

/* Whether srbpf gives the link a table of which the host's sockets know nothing. */
bool link_is_in_vrfless_vpn(const struct link *link);

/* `local` is what the kernel's local table has for the prefix, or NULL. */
void vpn_address_changed(const struct prefix *prefix, const struct kernel_route *local);
/* Where what is sent from it is routed: a VPN's table, TABLE_MAIN or TABLE_UNCERTAIN. */
uint32_t vpn_address_table(const struct prefix *prefix);
size_t vpn_addresses_count(void);
void vpn_addresses_free(void);
