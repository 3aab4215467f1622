// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/tunnel.h"

#include "base/collections.h"

enum {
	TUNNEL_SR_POLICY = 15,
	DEFAULT_PREFERENCE = 100, /* RFC 9256 §2.7 */
	FLAG_SPECIFIED_BSID_ONLY = 0x80,
	FLAG_DROP_UPON_INVALID = 0x40,
	LABEL_SHIFT = 12,
	SID_SIZE = 16,
};

enum sub_tlv {
	LAST_OF_RFC_9012 = 11,
	PREFERENCE = 12,
	BINDING_SID = 13,
	ENLP = 14,
	PRIORITY = 15,
	SRV6_BINDING_SID = 20,
	SEGMENT_LIST = 128,
	PATH_NAME = 129,
	POLICY_NAME = 130,
};

enum list_sub_tlv {
	WEIGHT = 9,
	LAST_SEGMENT_TYPE = 16,
};

/* The endpoint behaviours of compressed binding SIDs (RFC 9800 §12.1). */
enum {
	B6_ENCAPS_NEXT = 93,
	B6_ENCAPS_RED_NEXT = 94,
	BM_NEXT = 95,
	B6_ENCAPS_REPLACE = 114,
	BM_REPLACE = 115,
	B6_ENCAPS_RED_REPLACE = 127,
};

/* RFC 9012 §2: the type gives the size of the length. */
static struct cursor take_sub_tlv(struct cursor *from, uint8_t *type)
{
	*type = take_number(from, 1);
	return take_value(from, *type < 128 ? 1 : 2);
}

/* Most values begin with flags and a reserved byte. */
static uint8_t take_flags(struct cursor *value)
{
	return take_number(value, 2) >> 8;
}

static uint32_t number_in(struct cursor value)
{
	take_flags(&value);
	return take_number(&value, 4);
}

static label_t label_in(struct cursor value)
{
	return LABEL_GIVEN | number_in(value) >> LABEL_SHIFT;
}

static struct addr sid_in(struct cursor value)
{
	take_flags(&value);
	return take_address(&value, AF_INET6);
}

/* A SID, and perhaps its behaviour and structure (§2.4.4.2.4). */
static bool holds_sid(struct cursor value)
{
	return value.left == 2 + SID_SIZE || value.left == 2 + SID_SIZE + 8;
}

static void note_unsupported(char **note, const char *what, uint8_t type)
{
	if (!*note)
		*note = g_strdup_printf("%s %u is not supported", what, type);
}

static unsigned int flavor_of(uint16_t behavior)
{
	switch (behavior) {
	case B6_ENCAPS_NEXT:
	case B6_ENCAPS_RED_NEXT:
	case BM_NEXT:
		return FLAVOR_NEXT_CSID;
	case B6_ENCAPS_REPLACE:
	case B6_ENCAPS_RED_REPLACE:
	case BM_REPLACE:
		return FLAVOR_REPLACE_CSID;
	default:
		return 0;
	}
}

/* §2.4.4.2.4 */
static struct csid csid_in(struct cursor value)
{
	struct csid csid = {};

	take(&value, 2 + SID_SIZE);
	csid.flavor = flavor_of(take_number(&value, 2));
	if (!csid.flavor)
		return csid;
	take(&value, 2);
	csid.length = csid.block_bits = take_number(&value, 1);
	csid.length += take_number(&value, 1);
	csid.function_bits = take_number(&value, 1);
	csid.length += csid.function_bits;
	return csid;
}

/* §2.4.2 and §2.4.3. A policy has one binding SID here: the first. */
static void set_bsid(struct tunnel *tunnel, struct cursor value)
{
	struct cursor head = value;
	uint8_t flags = take_number(&head, 1);
	struct segment bsid = {};

	if (holds_sid(value))
		bsid.sid = sid_in(value);
	else if (number_in(value) >> LABEL_SHIFT)
		bsid.label = label_in(value);
	bsid.given = bsid.label || !bytes_are_zero(bsid.sid.bytes, SID_SIZE);
	if (bsid.given && !tunnel->bsid.given) {
		tunnel->bsid = bsid;
		tunnel->csid = csid_in(value);
	}
	tunnel->specified_bsid_only |= flags & FLAG_SPECIFIED_BSID_ONLY;
	tunnel->drop_upon_invalid |= flags & FLAG_DROP_UPON_INVALID;
}

static const char *add_segment(struct tunnel *tunnel, struct announced_list *list, uint8_t type,
			       struct cursor value)
{
	struct descriptor descriptor;

	if (!descriptor_is_known(type)) {
		/* Ignoring a segment of a deprecated type would change where the path goes. */
		note_unsupported(type && type <= LAST_SEGMENT_TYPE ? &tunnel->unsupported :
								     &tunnel->unknown,
				 "segment sub-TLV", type);
		return NULL;
	}
	if (!descriptor_parse(type, value, &descriptor))
		return "a segment has the wrong length";
	g_array_append_val(list->descriptors, descriptor);
	return NULL;
}

/* §2.4.4 */
static const char *add_list(struct tunnel *tunnel, struct cursor all)
{
	struct announced_list list = {
		.descriptors = g_array_new(false, false, sizeof(struct descriptor)),
		.weight = 1,
	};
	const char *malformed = NULL;
	bool weighted = false;

	take(&all, 1);
	while (all.left && !malformed) {
		uint8_t type;
		struct cursor value = take_sub_tlv(&all, &type);

		if (type != WEIGHT) {
			malformed = add_segment(tunnel, &list, type, value);
		} else if (!weighted) {
			weighted = true;
			list.weight = number_in(value);
			malformed = value.left == 6 ? NULL : "a weight has the wrong length";
		}
	}
	g_array_append_val(tunnel->lists, list);
	return all.overrun ? "a segment list is cut short" : malformed;
}

static const char *set_name(char **name, struct cursor value)
{
	take(&value, 1);
	*name = value.left ? g_strndup((const char *)value.at, value.left) : NULL;
	return value.overrun ? "a name has the wrong length" : NULL;
}

static const char *parse_sub_tlv(struct tunnel *tunnel, uint8_t type, struct cursor value)
{
	switch (type) {
	case PREFERENCE:
		tunnel->preference = number_in(value);
		return value.left == 6 ? NULL : "the preference has the wrong length";
	case BINDING_SID:
		if (value.left != 2 && value.left != 6 && value.left != 2 + SID_SIZE)
			return "the binding SID has the wrong length";
		set_bsid(tunnel, value);
		return NULL;
	case SRV6_BINDING_SID:
		if (!holds_sid(value))
			return "an SRv6 binding SID has the wrong length";
		set_bsid(tunnel, value);
		return NULL;
	case ENLP:
		if (value.left != 3)
			return "the ENLP has the wrong length";
		tunnel->enlp = value.at[2] < ENLP_COUNT ? value.at[2] : ENLP_AUTO;
		return NULL;
	case PRIORITY:
		return value.left == 2 ? NULL : "the priority has the wrong length";
	case SEGMENT_LIST:
		return add_list(tunnel, value);
	case PATH_NAME:
		return set_name(&tunnel->path_name, value);
	case POLICY_NAME:
		return set_name(&tunnel->policy_name, value);
	default:
		if (type > LAST_OF_RFC_9012) /* §2.3 has those ignored */
			note_unsupported(&tunnel->unknown, "sub-TLV", type);
		return NULL;
	}
}

const char *tunnel_parse(struct cursor attribute, struct tunnel *tunnel)
{
	uint32_t tunnel_type = take_number(&attribute, 2);
	struct cursor all = take_value(&attribute, 2);
	bool seen[UINT8_MAX + 1] = {};
	const char *malformed = NULL;

	if (attribute.overrun)
		return "the tunnel is cut short";
	if (tunnel_type != TUNNEL_SR_POLICY || attribute.left)
		return "it must have one tunnel, of type SR Policy";
	tunnel->preference = DEFAULT_PREFERENCE;
	tunnel->lists = g_array_new(false, false, sizeof(struct announced_list));
	while (all.left && !malformed) {
		uint8_t type;
		struct cursor value = take_sub_tlv(&all, &type);

		/* §2.4: if a sub-TLV that may appear only once is repeated, the first counts. */
		if (!seen[type] || type == SEGMENT_LIST || type == SRV6_BINDING_SID)
			malformed = parse_sub_tlv(tunnel, type, value);
		seen[type] = true;
	}
	return all.overrun ? "a sub-TLV is cut short" : malformed;
}

void tunnel_clear(struct tunnel *tunnel)
{
	if (tunnel->lists) {
		array_for_each(struct announced_list, list, tunnel->lists)
			g_array_unref(list->descriptors);
		g_array_unref(tunnel->lists);
	}
	g_free(tunnel->policy_name);
	g_free(tunnel->path_name);
	g_free(tunnel->unsupported);
	g_free(tunnel->unknown);
}
