/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What Segment Routing does to a packet: SIDs, outer headers and label stacks. */
#pragma once

#include "maps/ref.h"

enum sid_flag {
	SID_HMAC_REQUIRED = 1 << 0, /* the same bit as PACKET_HMAC_REQUIRED */
	SID_LAST = 1 << 1,	    /* it must be the last segment */
	SID_CUSTOMER = 1 << 2,	    /* what it decapsulates may not address the domain */
	SID_BY_VLAN = 1 << 3,	    /* End.DX2V */
	SID_FLOODS = 1 << 4,	    /* End.DT2M */
	SID_STAND_IN = 1 << 5, /* it stands in for a neighbour that is down, and answers nothing */
	/* It is the kernel's own, so the ip rules decide whether it is found. */
	SID_IN_KERNEL = 1 << 6,
};

struct sid_entry {
	ref_t next;  /* REF_NONE: look the new destination up */
	__u32 table; /* 0: stay in the packet's */
	__u32 counter;
	__u8 payloads; /* enum payload: what it decapsulates */
	__u8 flags;
	__u8 flavors;
	__u8 prefix_len;
	/*
	 * The remaining fields are stored only for a SID that reads its argument (RFC 9800,
	 * End.DT2M).
	 */
	__u8 block_bits;
	__u8 csid_bits;
	__u8 target_bits; /* §7: m, the length of the target block */
	__u8 zero[13];
	/* In host order, the upper half first. */
	union {
		__u64 block_mask[2];
		__u64 target_block[2]; /* B2, with FLAVOR_BLOCK_SWAP */
	};
	union ip6_addr argument_mask;
};

enum {
	MAX_ENCAP_LEN = sizeof(struct ip6) + sizeof(struct srh) +
			MAX_SEGMENTS * sizeof(union ip6_addr) + sizeof(struct hmac_tlv) + HMAC_SIZE,
};

enum encap_flag {
	ENCAP_INSERT = 1 << 0,	/* `bytes` is only an SRH, with room for the packet's destination */
	ENCAP_SERVICE = 1 << 1, /* the route's service SID goes at `argument_at`, not Arg.FE2 */
	ENCAP_LIMITED = 1 << 2, /* it has an `mtu` */
};

/*
 * An outer header, complete but for the fields that depend on the packet. Once it is in use, only
 * the learned path MTU changes.
 */
struct encap_entry {
	ref_t next; /* towards the first segment */
	__u16 len;
	__u16 flags;
	__u8 argument_at[2]; /* where in `bytes` Arg.FE2 goes, unless 0 */
	__u16 mtu;	     /* the learned path MTU, or 0 */
	__u32 counter;
	__u8 bytes[MAX_ENCAP_LEN];
};

enum stack_flag {
	STACK_ETHERNET = 1 << 0, /* the label is a pseudowire's, and a frame follows the stack */
	STACK_CONTROL_WORD = 1 << 1, /* the pseudowire has one, at either end (RFC 4448) */
	STACK_CONTEXT = 1 << 2,	     /* a Mirror SID: `table` is the context of the next label */
	STACK_CUSTOMER = 1 << 3,     /* what it exposes may not address the domain */
	STACK_NULL_IP4 =
		1 << 4, /* when pushed on plain IPv4, it ends with that family's explicit null */
	STACK_NULL_IP6 = 1 << 5,
	STACK_FLOW_LABEL = 1 << 6, /* under the label of a pseudowire, at either end (RFC 6391) */
};

/* The bytes between a pseudowire's label and its frame. */
static inline __u32 pseudowire_shim_length(__u8 flags)
{
	return (flags & STACK_FLOW_LABEL ? LABEL_SIZE : 0) +
	       (flags & STACK_CONTROL_WORD ? CONTROL_WORD_SIZE : 0);
}

/* Labels to write. With none, REF_LABEL is a pop. */
struct stack_entry {
	ref_t next; /* REF_NONE: look up whatever is then on top */
	__u32 counter;
	__u8 count;
	__u8 flags;
	__u16 entropy; /* a bit for each label that is an entropy label */
	union {
		__u32 table; /* of a pop; 0: stay in the packet's */
		/* Only `count` are stored: the top first, each shifted into place. */
		__u32 labels[MAX_LABELS];
	};
};

struct context_label {
	__u32 context;
	__u32 label;
};
