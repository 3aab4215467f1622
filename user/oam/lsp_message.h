/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* MPLS echo requests and replies (RFC 8029 §3, RFC 8287 §5), to and from bytes. Pure functions. */
#pragma once

#include <glib.h>

#include "model/probe.h"
#include "wire.h"

enum {
	LSP_HEADER_LEN = 32,
	LSP_MAX_MAPPINGS = 16,
	LSP_MAX_UNKNOWN = 8,
	LSP_MAX_MULTIPATH = 512,
	LSP_REPLY_TOS = 48 << 2, /* CS6, unless the request names another */
};

enum lsp_type {
	LSP_REQUEST = 1,
	LSP_REPLY = 2,
};

enum lsp_flag {
	LSP_VALIDATE = 1 << 0,
	LSP_ONLY_IF_EXPIRED = 1 << 1,
};

enum reply_mode {
	REPLY_UDP = 2,
	REPLY_UDP_WITH_ALERT = 3,
};

/* §3.1 */
enum return_code {
	RETURN_NONE = 0,
	RETURN_MALFORMED = 1,
	RETURN_NOT_UNDERSTOOD = 2,
	RETURN_EGRESS = 3,
	RETURN_NO_MAPPING = 4,
	RETURN_MAPPING_MISMATCH = 5,
	RETURN_UPSTREAM_UNKNOWN = 6,
	RETURN_SWITCHED = 8,
	RETURN_NO_FORWARDING = 9,
	RETURN_WRONG_LABEL = 10,
	RETURN_NO_LABEL = 11,
	RETURN_SEE_MAPPING = 14,
	RETURN_FEC_CHANGE = 15,
	RETURN_WRONG_INTERFACE = 35,
};

struct label_stack {
	unsigned int count;
	uint32_t entries[MAX_STACK_DEPTH]; /* in host order, the top one first */
};

enum multipath_type {
	MULTIPATH_NONE = 0,
	MULTIPATH_ADDRESSES = 2,
	MULTIPATH_RANGES = 4,
	MULTIPATH_ADDRESS_MASK = 8,
	MULTIPATH_LABEL_MASK = 9,
};

/* §3.4.1.1: a set of destinations or labels. Of a longer one only the beginning is kept. */
struct multipath {
	bool present;
	uint8_t type;
	uint16_t len;
	uint8_t info[LSP_MAX_MULTIPATH];
};

/* A downstream mapping (§3.4). In its label entries, a protocol takes the place of the TTL. */
struct lsp_mapping {
	bool is_old; /* the Downstream Mapping of Appendix A.2, which has no code and no FEC changes
		      */
	uint16_t mtu;
	bool wants_arrival; /* the I flag */
	struct addr address;
	struct addr interface; /* none if it is unnumbered */
	uint32_t index;	       /* the index of an unnumbered interface */
	uint8_t code, subcode;
	struct label_stack labels;
	/* Changes to the FEC stack, in that order; only Nil FECs are pushed. */
	unsigned int pops, pushes;
	struct multipath multipath;
};

/* Part of the bytes that were parsed. */
struct span {
	const uint8_t *bytes;
	size_t len;
};

struct lsp_message {
	uint16_t flags;
	uint8_t type;
	uint8_t reply_mode;
	uint8_t code;
	uint8_t subcode;
	uint32_t handle;
	uint32_t sequence;
	uint64_t sent; /* in NTP's format */
	uint64_t received;

	unsigned int fec_count;
	struct fec fecs[MAX_FECS]; /* the top one first */
	unsigned int mapping_count;
	struct lsp_mapping mappings[LSP_MAX_MAPPINGS];
	struct span pad;
	uint8_t reply_tos;
	/* Whole mandatory TLVs that were not understood; they are written as Errored TLVs. */
	unsigned int unknown_count;
	struct span unknown[LSP_MAX_UNKNOWN];
	/* §3.7, only written: how the request came, unless `address` is none. */
	struct {
		struct addr address;
		uint32_t index; /* of an unnumbered interface, or 0 */
		struct label_stack labels;
	} arrival;
};

static inline bool fec_is_null(const struct fec *fec)
{
	return fec->type == FEC_NIL && label_is_explicit_null(fec->label);
}

enum {
	PAD_DROP = 1,
	PAD_COPY = 2,
};

/*
 * False if it is malformed. Then only its header is filled in, and `type` is 0 if even that is
 * unreadable.
 */
bool lsp_message_parse(struct lsp_message *message, const uint8_t *bytes, size_t len);
GByteArray *lsp_message_build(const struct lsp_message *message);

/* Reads as many entries as there is room for. */
struct label_stack label_stack_read(const uint8_t *bytes, size_t len);
const char *return_code_text(uint8_t code);
