/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Which of the kernel's SR routes must stay its own, since srbpf has no IPsec. */
#pragma once

#include "kernel/ipsec.h"
#include "kernel/mirror.h"

/* A policy that the route's packets may meet in Linux, before or after its work; or NULL. */
const struct ipsec_policy *route_protection(const struct ipsec *ipsec, const struct route_key *key,
					    const struct kernel_route *route);
