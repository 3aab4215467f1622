/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* HMAC keys (RFC 8754 §2.1.2): the daemon signs with them, and the programs verify. */
#pragma once

#include "dataplane/fib/installer.h"
#include "model/security.h"
#include "wire.h"

/* Appends the TLV to an SRH that is complete but for its Next Header. */
void hmac_sign(struct srh *srh, const union ip6_addr *source, const struct key *key);
