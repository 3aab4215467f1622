/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* References, which tie the entries of the maps together, and those that only choose. */
#pragma once

#include "capacity.h"
#include "wire.h"

/* What happens to a packet next: a kind, and an index that the kind gives a meaning. */
typedef __u32 ref_t;

enum ref_kind {
	REF_NONE,
	/* These end the pipeline. */
	REF_ADJACENCY,
	REF_WIRE,   /* the adjacency of a link that takes the frame as it is */
	REF_LOCAL,  /* the adjacency of the device that has the address */
	REF_KERNEL, /* only the kernel can; the reason to drop with if it is too late for that */
	REF_DROP,   /* the reason */
	REF_FLOOD,  /* a bridge */
	/* These stand only in certain places. */
	REF_PORT,   /* in `circuits`: the VLAN is an interface of its own */
	REF_BRIDGE, /* after a SID that decapsulates Ethernet */
	/* These choose among other references. */
	REF_CELL,
	REF_GROUP,
	REF_CONDITION,
	REF_ONLINK, /* the adjacency of a link whose neighbour the destination is */
	/* These are Segment Routing. */
	REF_SID,
	REF_ROUTE,
	REF_ENCAP,
	REF_LABEL,  /* a stack entry, to take the place of the top label */
	REF_PUSH,   /* a stack entry, to go on top */
	REF_MEMBER, /* the member of a bridge that the frame came in by */
	REF_COPY,   /* the one that this copy of a flooded frame is for */
	REF_UDP,    /* an encap entry for MPLS over UDP; or with 0, the end of such a tunnel */
	/* These are nodes of the FIB, and never leave it. */
	REF_FAN,
	REF_BRANCH,
	REF_CHAIN,
	REF_HALF, /* a chain of 64 bits */
};

enum {
	REF_INDEX_BITS = 27
};

static inline ref_t make_ref(enum ref_kind kind, __u32 index)
{
	return (__u32)kind << REF_INDEX_BITS | index;
}

static inline enum ref_kind ref_kind(ref_t ref)
{
	return ref >> REF_INDEX_BITS;
}

static inline __u32 ref_index(ref_t ref)
{
	return ref & ((1U << REF_INDEX_BITS) - 1);
}

/* A reference that can change under everything that points at it. */
struct cell_entry {
	ref_t next;
	__u32 mtu; /* lowers the link's, unless 0 */
};

/* Walker's alias method: any weights, in constant time. */
struct group_entry {
	__u32 count;
	struct group_column {
		__u32 threshold; /* the share of the column that goes to `member`, of 2^32 */
		ref_t member;
		ref_t alias;
	} columns[MAX_MEMBERS];
};
