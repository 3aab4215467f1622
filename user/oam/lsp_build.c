// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Writes an MPLS echo message. */
#include "oam/lsp_message.h"
#include "oam/lsp_tlv.h"
#include "slowpath/packet.h"

static void put_number(GByteArray *out, uint64_t number, unsigned int len)
{
	while (len--)
		g_byte_array_append(out, &(uint8_t){ number >> 8 * len }, 1);
}

static void put_address(GByteArray *out, const struct addr *addr)
{
	g_byte_array_append(out, addr->bytes, addr_size(addr));
}

static void put_labels(GByteArray *out, const struct label_stack *labels)
{
	for (unsigned int i = 0; i < labels->count; i++)
		put_number(out, labels->entries[i], LABEL_SIZE);
}

/* Returns where the value begins, for end_tlv(). */
static size_t begin_tlv(GByteArray *out, uint16_t type)
{
	put_number(out, (uint32_t)type << 16, TLV_HEADER_LEN);
	return out->len;
}

static void align(GByteArray *out)
{
	put_number(out, 0, -out->len % 4);
}

static void end_tlv(GByteArray *out, size_t start)
{
	store_be16(out->data + start - sizeof(uint16_t), out->len - start);
	align(out);
}

/* Each has protocol 0, "any IGP", which also leaves the nodes of an adjacency unnamed. */
static void put_fec(GByteArray *out, const struct fec *fec)
{
	size_t start;

	if (fec->is_generic) {
		start = begin_tlv(out, fec->prefix.addr.family == AF_INET ? SUB_GENERIC_IP4 :
									    SUB_GENERIC_IP6);
		put_address(out, &fec->prefix.addr);
		put_number(out, fec->prefix.len, 1);
	} else if (fec->type == FEC_PREFIX) {
		start = begin_tlv(out, fec->prefix.addr.family == AF_INET ? SUB_PREFIX_IP4 :
									    SUB_PREFIX_IP6);
		put_address(out, &fec->prefix.addr);
		put_number(out, (uint32_t)fec->prefix.len << 24, 4);
	} else if (fec->type == FEC_ADJACENCY) {
		start = begin_tlv(out, SUB_ADJACENCY);
		put_number(out, fec->local.family == AF_INET ? ADJACENCY_IP4 : ADJACENCY_IP6, 1);
		put_number(out, 0, 3);
		put_address(out, &fec->local);
		put_address(out, &fec->remote);
		put_number(out, 0, 8);
	} else {
		start = begin_tlv(out, SUB_NIL);
		put_number(out, fec->label << LABEL_SHIFT, 4);
	}
	end_tlv(out, start);
}

static void put_fec_stack(GByteArray *out, const struct lsp_message *message)
{
	size_t start = begin_tlv(out, TLV_FEC_STACK);

	for (unsigned int i = 0; i < message->fec_count; i++)
		put_fec(out, &message->fecs[i]);
	end_tlv(out, start);
}

static void put_downstream(GByteArray *out, const struct lsp_mapping *mapping)
{
	uint8_t numbered = mapping->address.family == AF_INET ? IP4_NUMBERED : IP6_NUMBERED;

	put_number(out, mapping->mtu, 2);
	put_number(out, numbered + !mapping->interface.family, 1);
	put_number(out, mapping->wants_arrival ? MAPPING_WANTS_ARRIVAL : 0, 1);
	put_address(out, &mapping->address);
	if (mapping->interface.family)
		put_address(out, &mapping->interface);
	else
		put_number(out, mapping->index, 4);
}

static void put_old_mapping(GByteArray *out, const struct lsp_mapping *mapping)
{
	size_t start = begin_tlv(out, TLV_OLD_MAPPING);

	put_downstream(out, mapping);
	put_number(out, mapping->multipath.type, 1);
	put_number(out, 0, 1); /* no depth limit */
	put_number(out, mapping->multipath.len, 2);
	g_byte_array_append(out, mapping->multipath.info, mapping->multipath.len);
	put_labels(out, &mapping->labels);
	end_tlv(out, start);
}

static void put_multipath(GByteArray *out, const struct multipath *multipath)
{
	size_t start = begin_tlv(out, SUB_MULTIPATH);

	put_number(out, multipath->type, 1);
	put_number(out, multipath->len, 2);
	put_number(out, 0, 1);
	g_byte_array_append(out, multipath->info, multipath->len);
	end_tlv(out, start);
}

/*
 * §3.4.1.3, with no peer address. §4.5.1: a Nil FEC stands for a label whose FEC is not revealed.
 */
static void put_fec_change(GByteArray *out, uint8_t operation)
{
	size_t start = begin_tlv(out, SUB_FEC_CHANGE);

	put_number(out, operation << 8, 2);
	put_number(out, operation == FEC_PUSH ? (TLV_HEADER_LEN + LABEL_SIZE) << 8 : 0, 2);
	if (operation == FEC_PUSH)
		put_fec(out, &(struct fec){ .type = FEC_NIL });
	end_tlv(out, start);
}

static void put_mapping(GByteArray *out, const struct lsp_mapping *mapping)
{
	size_t start = begin_tlv(out, TLV_MAPPING), subs, sub;

	put_downstream(out, mapping);
	subs = begin_tlv(out, 0); /* the return code and subcode stand where a type would */
	if (mapping->multipath.present)
		put_multipath(out, &mapping->multipath);
	if (mapping->labels.count) {
		sub = begin_tlv(out, SUB_LABELS);
		put_labels(out, &mapping->labels);
		end_tlv(out, sub);
	}
	for (unsigned int i = 0; i < mapping->pops + mapping->pushes; i++)
		put_fec_change(out, i < mapping->pops ? FEC_POP : FEC_PUSH);
	end_tlv(out, subs);
	end_tlv(out, start);
}

static void put_arrival(GByteArray *out, const struct addr *address, uint32_t index,
			const struct label_stack *labels)
{
	size_t start = begin_tlv(out, TLV_ARRIVAL);
	uint8_t numbered = address->family == AF_INET ? IP4_NUMBERED : IP6_NUMBERED;

	put_number(out, (numbered + !!index) << 24, 4);
	put_address(out, address);
	if (index)
		put_number(out, index, 4);
	else
		put_address(out, address);
	put_labels(out, labels);
	end_tlv(out, start);
}

static void put_spans(GByteArray *out, uint16_t type, const struct span *spans, unsigned int count)
{
	size_t start = begin_tlv(out, type);

	for (unsigned int i = 0; i < count; i++) {
		align(out);
		g_byte_array_append(out, spans[i].bytes, spans[i].len);
	}
	if (type == TLV_ERRORED)
		align(out);
	end_tlv(out, start);
}

GByteArray *lsp_message_build(const struct lsp_message *message)
{
	GByteArray *out = g_byte_array_new();

	put_number(out, LSP_VERSION, 2);
	put_number(out, message->flags, 2);
	put_number(out, message->type, 1);
	put_number(out, message->reply_mode, 1);
	put_number(out, message->code, 1);
	put_number(out, message->subcode, 1);
	put_number(out, message->handle, 4);
	put_number(out, message->sequence, 4);
	put_number(out, message->sent, 8);
	put_number(out, message->received, 8);

	if (message->fec_count)
		put_fec_stack(out, message);
	for (unsigned int i = 0; i < message->mapping_count; i++)
		(message->mappings[i].is_old ? put_old_mapping :
					       put_mapping)(out, &message->mappings[i]);
	if (message->arrival.address.family)
		put_arrival(out, &message->arrival.address, message->arrival.index,
			    &message->arrival.labels);
	if (message->unknown_count)
		put_spans(out, TLV_ERRORED, message->unknown, message->unknown_count);
	if (message->pad.len)
		put_spans(out, TLV_PAD, &message->pad, 1);
	return out;
}

const char *return_code_text(uint8_t code)
{
	static const char *const texts[UINT8_MAX + 1] = {
		[RETURN_MALFORMED] = "malformed request",
		[RETURN_NOT_UNDERSTOOD] = "TLV not understood",
		[RETURN_EGRESS] = "egress",
		[RETURN_NO_MAPPING] = "no mapping for the FEC",
		[RETURN_MAPPING_MISMATCH] = "downstream mapping mismatch",
		[RETURN_UPSTREAM_UNKNOWN] = "upstream interface unknown",
		[RETURN_SWITCHED] = "label switched",
		[RETURN_NO_FORWARDING] = "label switched, but no MPLS forwarding",
		[RETURN_WRONG_LABEL] = "the FEC's mapping is not the given label",
		[RETURN_NO_LABEL] = "no label entry",
		[12] = "protocol not associated with the interface",
		[13] = "premature termination",
		[RETURN_FEC_CHANGE] = "label switched with FEC change",
		[RETURN_WRONG_INTERFACE] = "the FEC is not of the incoming interface",
	};

	return texts[code] ?: "unknown return code";
}
