/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The Tunnel Encapsulation attribute of a candidate path (RFC 9830 §2.2 to §2.4). Pure. */
#pragma once

#include "feed/bgp/descriptor.h"

/* How an SRv6 binding SID is compressed (RFC 9800 §4). All zero if it is not. */
struct csid {
	unsigned int flavor;
	unsigned int block_bits, function_bits;
	unsigned int length; /* of the block, the node and the function */
};

struct announced_list {
	GArray *descriptors;
	uint32_t weight;
};

struct tunnel {
	uint32_t preference;
	struct segment bsid;
	struct csid csid;
	enum enlp enlp;
	bool specified_bsid_only;
	bool drop_upon_invalid;
	char *policy_name, *path_name; /* the peer's bytes, up to any NUL; or NULL */
	GArray *lists;		       /* of struct announced_list, valid or not */
	char *unsupported;	       /* why it is not usable (§4.2.2), or NULL */
	char *unknown;		       /* the same, for a sub-TLV that may be ignored */
};

/* Fills a zeroed tunnel. Returns why the attribute is malformed, or NULL. */
const char *tunnel_parse(struct cursor attribute, struct tunnel *tunnel);
void tunnel_clear(struct tunnel *tunnel);
