/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * References, which tie the entries of the maps together, and the two kinds of entry that only lead
 * to another reference: indirect next hops and next-hop groups.
 */
#pragma once

#include <stdbool.h>

#include "capacity.h"
#include "wire.h"

/* What happens to a packet next: a kind, and an index that the kind gives a meaning. */
typedef __u32 ref_t;

enum ref_kind {
	REF_NONE,
	/* These end the pipeline. */
	REF_ADJACENCY,
	REF_CIRCUIT, /* the adjacency of an attachment circuit, which takes the frame as it is */
	REF_LOCAL,   /* the adjacency of the device that has the address */
	REF_KERNEL,  /* for the kernel to forward; the reason to drop it if that cannot be */
	REF_DROP,    /* the reason */
	REF_FLOOD,   /* a bridge */
	/* These stand only in certain places. */
	REF_PORT,   /* in `circuits`: the VLAN is an interface of its own */
	REF_BRIDGE, /* after a SID that decapsulates Ethernet */
	/* These choose among other references. */
	REF_INDIRECT,
	REF_GROUP,
	REF_CONDITION,
	REF_ONLINK, /* a connected route; the adjacency of its link, with no neighbour */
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
	REF_SKIP,
	REF_HALF, /* a skip node that compares 64 bits */
	REF_KIND_COUNT,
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

/*
 * The programs tell a class of references by one or two comparisons, so each class is a run of the
 * enum. A kind that is added or moved fails these checks until it is named in its class.
 */
#define REF_BIT(kind) (1ULL << REF_##kind)
#define REF_RUN(first, last) (2 * REF_BIT(last) - REF_BIT(first))

static inline bool ref_names_adjacency(ref_t ref)
{
	return (ref_kind(ref) >= REF_ADJACENCY && ref_kind(ref) <= REF_LOCAL) ||
	       ref_kind(ref) == REF_ONLINK;
}
_Static_assert(REF_RUN(ADJACENCY, LOCAL) ==
		       (REF_BIT(ADJACENCY) | REF_BIT(CIRCUIT) | REF_BIT(LOCAL)),
	       "each of these has the index of an adjacency");

static inline bool ref_is_choice(ref_t ref)
{
	return ref >= make_ref(REF_INDIRECT, 0) && ref < make_ref(REF_SID, 0);
}
_Static_assert(REF_RUN(INDIRECT, SID) == (REF_BIT(INDIRECT) | REF_BIT(GROUP) | REF_BIT(CONDITION) |
					  REF_BIT(ONLINK) | REF_BIT(SID)),
	       "choose() follows every kind from REF_INDIRECT to before REF_SID");

/* These two hold only for a reference that is not a node of the trie. */
static inline bool ref_is_segment_routing(ref_t ref)
{
	return ref >= make_ref(REF_SID, 0);
}
_Static_assert(REF_RUN(SID, MEMBER) == (REF_BIT(SID) | REF_BIT(ROUTE) | REF_BIT(ENCAP) |
					REF_BIT(LABEL) | REF_BIT(PUSH) | REF_BIT(MEMBER)),
	       "take_steps() has a step for every kind from REF_SID to before REF_MEMBER");

static inline bool ref_is_rare_step(ref_t ref)
{
	return ref_kind(ref) >= REF_MEMBER;
}
_Static_assert(REF_RUN(MEMBER, FAN) ==
		       (REF_BIT(MEMBER) | REF_BIT(COPY) | REF_BIT(UDP) | REF_BIT(FAN)),
	       "take_rare_step() has one for every kind from REF_MEMBER to before REF_FAN");

static inline bool ref_is_trie_node(ref_t ref)
{
	return ref >= make_ref(REF_FAN, 0);
}
_Static_assert(REF_BRANCH == REF_FAN + 1 && REF_SKIP == REF_FAN + 2 && REF_HALF == REF_FAN + 3 &&
		       REF_KIND_COUNT == REF_FAN + 4,
	       "follow_node() takes every kind from REF_FAN on, by this order");
_Static_assert(REF_KIND_COUNT <= 1 << (32 - REF_INDEX_BITS), "a kind fits its bits");

/* An indirect next hop: one write changes it for everything that points at it. */
struct indirect_entry {
	ref_t next;
	__u32 mtu; /* lowers the link's MTU, unless it is 0 */
};

/* A next-hop group. Walker's alias method serves any weights in constant time. */
struct group_entry {
	__u32 count;
	struct group_column {
		__u32 threshold; /* the share of the column that goes to `member`, of 2^32 */
		ref_t member;
		ref_t alias;
	} columns[MAX_MEMBERS];
};
