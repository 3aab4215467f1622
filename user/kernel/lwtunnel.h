/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a next hop does to a packet besides sending it: Linux's lightweight tunnels, and labels. */
#pragma once

#include <linux/lwtunnel.h>
#include <stdbool.h>
#include <string.h>

#include "base/addr.h"
#include "capacity.h"

struct attrs;

/* All zero for a plain hop. It has no padding, and so compares as memory. */
struct lwtunnel {
	uint32_t digest; /* a hash of all its bytes, including the attributes that are not parsed */
	uint32_t type;	 /* LWTUNNEL_ENCAP_*; MPLS also for the outgoing labels of a label */
	uint32_t action; /* SEG6_IPTUN_MODE_* or SEG6_LOCAL_ACTION_* */
	uint32_t count;	 /* of segments or labels, which may be more than are kept */
	union {		 /* in travel order */
		struct in6_addr segments[MAX_SEGMENTS];
		uint32_t labels[MAX_LABELS];
	};
	uint32_t hmac_key; /* or 0 */
	uint32_t table;
	uint32_t flavors; /* a bit for each SEG6_LOCAL_FLV_OP_* */
	int ifindex;
	struct addr via;
	uint8_t block_bits;
	uint8_t csid_bits;
	bool peculiar; /* it has a TTL of its own, or an SRH that is more than a list and an HMAC */
};

static inline bool lwtunnels_equal(const struct lwtunnel *a, const struct lwtunnel *b)
{
	return memcmp((const char *)a, (const char *)b, sizeof(*a)) == 0;
}

/*
 * Both mark `attrs` if what they read is malformed. The second is for a route of the MPLS family.
 */
void lwtunnel_parse(struct lwtunnel *tunnel, struct attrs *attrs, int type_attr, int encap_attr);
void lwtunnel_parse_labels(struct lwtunnel *tunnel, struct attrs *attrs, int labels_attr);
