// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads an MPLS echo message, which anyone in the domain may have written. */
#include "base/cursor.h"
#include "oam/lsp_message.h"
#include "oam/lsp_tlv.h"
#include "wire.h"

static struct span span_of(struct cursor bytes)
{
	return (struct span){ bytes.at, bytes.left };
}

struct tlv {
	uint16_t type;
	struct cursor value;
	struct span whole;
};

/* The last one's padding may be left out. */
static bool take_tlv(struct cursor *from, struct tlv *tlv)
{
	size_t len;

	if (!from->left)
		return false;
	tlv->whole.bytes = from->at;
	tlv->type = take_number(from, 2);
	len = take_number(from, 2);
	tlv->value = take(from, len);
	tlv->whole.len = TLV_HEADER_LEN + len;
	take(from, MIN(-len % 4, from->left));
	return !from->overrun;
}

/* §3.2.15 and §3.2.16 */
static bool parse_prefix(struct cursor *value, int family, struct fec *fec)
{
	struct addr addr = take_address(value, family);
	unsigned int len = take_number(value, 1);

	if (!len || len > addr_size(&addr) * 8)
		return false;
	*fec = (struct fec){ .type = FEC_PREFIX, .prefix = prefix_of(&addr, len) };
	return true;
}

/* RFC 8287 §5.1 and §5.2 */
static bool parse_igp_prefix(struct cursor *value, int family, struct fec *fec)
{
	bool sound = parse_prefix(value, family, fec);

	take(value, 3); /* the protocol, and two reserved bytes */
	return sound;
}

/* RFC 8287 §5.3 */
static bool parse_adjacency(struct cursor *value, struct fec *fec)
{
	uint8_t type = take_number(value, 1), igp = take_number(value, 1);

	*fec = (struct fec){ .type = FEC_ADJACENCY };
	take(value, 2);
	if (type == ADJACENCY_IP4 || type == ADJACENCY_IP6) {
		fec->local = take_address(value, type == ADJACENCY_IP4 ? AF_INET : AF_INET6);
		fec->remote = take_address(value, fec->local.family);
	} else if (type == ADJACENCY_UNNUMBERED || type == ADJACENCY_PARALLEL) {
		take(value, 8);
	} else {
		return false;
	}
	take(value, igp == IGP_ISIS ? 12 : 8); /* the two nodes' identifiers */
	return true;
}

static bool parse_fec(struct tlv *sub, struct fec *fec)
{
	switch (sub->type) {
	case SUB_GENERIC_IP4:
		return parse_prefix(&sub->value, AF_INET, fec);
	case SUB_GENERIC_IP6:
		return parse_prefix(&sub->value, AF_INET6, fec);
	case SUB_PREFIX_IP4:
		return parse_igp_prefix(&sub->value, AF_INET, fec);
	case SUB_PREFIX_IP6:
		return parse_igp_prefix(&sub->value, AF_INET6, fec);
	case SUB_ADJACENCY:
		return parse_adjacency(&sub->value, fec);
	case SUB_NIL:
		*fec = (struct fec){ .type = FEC_NIL,
				     .label = take_number(&sub->value, 4) >> LABEL_SHIFT };
		return true;
	default:
		*fec = (struct fec){ .type = FEC_FOREIGN };
		return true;
	}
}

static bool parse_fec_stack(struct cursor *value, struct lsp_message *message)
{
	struct tlv sub;

	if (message->fec_count)
		return false;
	while (take_tlv(value, &sub)) {
		if (sub.type >= TLV_FIRST_OPTIONAL)
			continue;
		if (message->fec_count == MAX_FECS ||
		    !parse_fec(&sub, &message->fecs[message->fec_count++]) || sub.value.overrun)
			return false;
	}
	return message->fec_count;
}

static bool parse_labels(struct cursor *value, struct label_stack *labels)
{
	for (labels->count = 0; value->left && labels->count < MAX_STACK_DEPTH;)
		labels->entries[labels->count++] = take_number(value, LABEL_SIZE);
	return !value->left && !value->overrun;
}

struct label_stack label_stack_read(const uint8_t *bytes, size_t len)
{
	struct cursor entries = cursor_of(bytes, len);
	struct label_stack labels = {};

	parse_labels(&entries, &labels);
	return labels;
}

static void keep_multipath(struct multipath *multipath, uint8_t type, struct cursor info)
{
	multipath->present = true;
	multipath->type = type;
	multipath->len = MIN(info.left, sizeof(multipath->info));
	memcpy(multipath->info, info.at, multipath->len);
}

/* §3.4.1.1 */
static bool parse_multipath(struct cursor *value, struct multipath *multipath)
{
	uint8_t type = take_number(value, 1);
	size_t len = take_number(value, 2);

	take(value, 1);
	keep_multipath(multipath, type, take(value, len));
	return !value->overrun;
}

/* What both kinds of mapping begin with. */
static bool parse_downstream(struct cursor *value, struct lsp_mapping *mapping)
{
	uint8_t type;

	*mapping = (struct lsp_mapping){ .mtu = take_number(value, 2) };
	type = take_number(value, 1);
	if (type < IP4_NUMBERED || type > IP6_UNNUMBERED)
		return false;
	mapping->wants_arrival = take_number(value, 1) & MAPPING_WANTS_ARRIVAL;
	mapping->address = take_address(value, type < IP6_NUMBERED ? AF_INET : AF_INET6);
	if (type == IP4_NUMBERED || type == IP6_NUMBERED)
		mapping->interface = take_address(value, mapping->address.family);
	else
		mapping->index = take_number(value, 4);
	return true;
}

/* Appendix A.2 */
static bool parse_old_mapping(struct cursor *value, struct lsp_mapping *mapping)
{
	uint8_t type;

	if (!parse_downstream(value, mapping))
		return false;
	mapping->is_old = true;
	type = take_number(value, 1);
	take(value, 1); /* the depth limit */
	keep_multipath(&mapping->multipath, type, take_value(value, 2));
	return parse_labels(value, &mapping->labels);
}

/* §3.4.1.3: no pop follows a push. */
static bool parse_fec_change(struct cursor *value, struct lsp_mapping *mapping)
{
	uint8_t operation = take_number(value, 1);

	mapping->pops += operation == FEC_POP;
	mapping->pushes += operation == FEC_PUSH;
	return operation != FEC_POP || !mapping->pushes;
}

/* §3.4 */
static bool parse_mapping(struct cursor *value, struct lsp_mapping *mapping)
{
	struct cursor subs;
	struct tlv sub;

	if (!parse_downstream(value, mapping))
		return false;
	mapping->code = take_number(value, 1);
	mapping->subcode = take_number(value, 1);
	subs = take_value(value, 2);
	while (take_tlv(&subs, &sub)) {
		if (sub.type == SUB_LABELS && !parse_labels(&sub.value, &mapping->labels))
			return false;
		if (sub.type == SUB_MULTIPATH && !parse_multipath(&sub.value, &mapping->multipath))
			return false;
		if (sub.type == SUB_FEC_CHANGE && !parse_fec_change(&sub.value, mapping))
			return false;
	}
	return !subs.overrun;
}

static bool parse_tlv(struct tlv *tlv, struct lsp_message *message)
{
	switch (tlv->type) {
	case TLV_FEC_STACK:
		return parse_fec_stack(&tlv->value, message);
	case TLV_MAPPING:
		return message->mapping_count == LSP_MAX_MAPPINGS ||
		       parse_mapping(&tlv->value, &message->mappings[message->mapping_count++]);
	case TLV_OLD_MAPPING:
		return message->mapping_count == LSP_MAX_MAPPINGS ||
		       parse_old_mapping(&tlv->value, &message->mappings[message->mapping_count++]);
	case TLV_PAD:
		message->pad = span_of(tlv->value);
		return message->pad.len;
	case TLV_REPLY_TOS:
		message->reply_tos = take_number(&tlv->value, 4) >> 24;
		return true;
	case TLV_VENDOR:
	case TLV_ARRIVAL:
	case TLV_ERRORED:
		return true;
	default:
		if (tlv->type < TLV_FIRST_OPTIONAL && message->unknown_count < LSP_MAX_UNKNOWN)
			message->unknown[message->unknown_count++] = tlv->whole;
		return true;
	}
}

static bool parse_header(struct cursor *from, struct lsp_message *message)
{
	*message = (struct lsp_message){ .reply_tos = LSP_REPLY_TOS };
	if (from->left < LSP_HEADER_LEN || take_number(from, 2) != LSP_VERSION)
		return false;
	message->flags = take_number(from, 2);
	message->type = take_number(from, 1);
	message->reply_mode = take_number(from, 1);
	message->code = take_number(from, 1);
	message->subcode = take_number(from, 1);
	message->handle = take_number(from, 4);
	message->sequence = take_number(from, 4);
	message->sent = take_number64(from);
	message->received = take_number64(from);
	return true;
}

static bool parse_body(struct cursor *from, struct lsp_message *message)
{
	struct tlv tlv;

	while (take_tlv(from, &tlv))
		if (!parse_tlv(&tlv, message) || tlv.value.overrun)
			return false;
	if (message->type == LSP_REQUEST) /* §4.3 and §3.4 */
		return !from->overrun && message->fec_count && message->mapping_count <= 1;
	if (message->code == RETURN_SEE_MAPPING && message->mapping_count) { /* §3.1, Note 2 */
		message->code = message->mappings->code;
		message->subcode = message->mappings->subcode;
	}
	return !from->overrun && message->type == LSP_REPLY;
}

bool lsp_message_parse(struct lsp_message *message, const uint8_t *bytes, size_t len)
{
	struct cursor from = cursor_of(bytes, len), again = from;

	if (parse_header(&from, message) && parse_body(&from, message))
		return true;
	parse_header(&again, message);
	return false;
}
