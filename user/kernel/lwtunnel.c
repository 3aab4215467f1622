// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/lwtunnel.h"

#include <linux/mpls.h>
#include <linux/mpls_iptunnel.h>
#include <linux/seg6_iptunnel.h>
#include <linux/seg6_local.h>

#include "base/collections.h"
#include "kernel/attrs.h"

enum {
	/* Linux's defaults, for a NEXT-CSID SID that gives no lengths. */
	LINUX_BLOCK_BITS = 32,
	LINUX_CSID_BITS = 16,
	HMAC_TLV_SIZE = 40,
	HMAC_KEY_OFFSET = 4,
};

static uint32_t big_endian_at(const uint8_t *bytes)
{
	uint32_t word;

	memcpy(&word, bytes, sizeof(word));
	return ntohl(word);
}

void lwtunnel_parse_labels(struct lwtunnel *tunnel, struct attrs *attrs, int labels_attr)
{
	size_t size;
	const uint8_t *entries = attrs_payload(attrs, labels_attr, &size);

	attrs->malformed |= size % sizeof(struct mpls_label) != 0;
	tunnel->type = LWTUNNEL_ENCAP_MPLS;
	tunnel->digest = tunnel->digest ?: hash_bytes(entries, size);
	tunnel->count = size / sizeof(struct mpls_label);
	for (size_t i = 0; i < MIN(tunnel->count, MAX_LABELS); i++)
		tunnel->labels[i] = big_endian_at(entries + i * sizeof(struct mpls_label)) >>
				    MPLS_LS_LABEL_SHIFT;
}

/* RFC 8754 §2. An inserted SRH keeps a place for the packet's own destination. */
static bool parse_srh(struct lwtunnel *tunnel, const uint8_t *bytes, size_t size, bool inserted)
{
	const struct ipv6_sr_hdr *srh = (const void *)bytes;
	size_t end;

	if (size < sizeof(*srh) || size != (srh->hdrlen + (size_t)1) * 8)
		return false;
	end = sizeof(*srh) + (srh->first_segment + (size_t)1) * sizeof(struct in6_addr);
	if (end > size)
		return false;

	tunnel->count = srh->first_segment + 1 - inserted;
	for (size_t i = 0; i < MIN(tunnel->count, MAX_SEGMENTS); i++)
		tunnel->segments[i] = srh->segments[srh->first_segment - i];
	if (size - end == HMAC_TLV_SIZE && bytes[end] == SR6_TLV_HMAC)
		tunnel->hmac_key = big_endian_at(bytes + end + HMAC_KEY_OFFSET);
	tunnel->peculiar = (end < size && !tunnel->hmac_key) || srh->tag ||
			   srh->segments_left != srh->first_segment || !tunnel->count;
	return true;
}

static void parse_seg6(struct lwtunnel *tunnel, struct attrs *attrs)
{
	size_t size, mode_size = offsetof(struct seg6_iptunnel_encap, srh);
	const struct seg6_iptunnel_encap *encap = attrs_payload(attrs, SEG6_IPTUNNEL_SRH, &size);

	if (size < mode_size) {
		attrs->malformed = true;
		return;
	}
	tunnel->action = encap->mode;
	attrs->malformed |= !parse_srh(tunnel, (const uint8_t *)encap->srh, size - mode_size,
				       encap->mode == SEG6_IPTUN_MODE_INLINE);
}

static void parse_seg6local(struct lwtunnel *tunnel, struct attrs *attrs)
{
	size_t size;
	const uint8_t *srh = attrs_payload(attrs, SEG6_LOCAL_SRH, &size);
	struct attrs flavors;

	tunnel->action = attrs_number(attrs, SEG6_LOCAL_ACTION);
	tunnel->table =
		attrs_number(attrs, SEG6_LOCAL_VRFTABLE) ?: attrs_number(attrs, SEG6_LOCAL_TABLE);
	tunnel->ifindex = (int)attrs_number(attrs, SEG6_LOCAL_OIF);
	tunnel->via = attrs->by_type[SEG6_LOCAL_NH4] ? attrs_addr(attrs, SEG6_LOCAL_NH4, AF_INET) :
						       attrs_addr(attrs, SEG6_LOCAL_NH6, AF_INET6);

	attrs_of_nest(&flavors, attrs, SEG6_LOCAL_FLAVORS);
	tunnel->flavors = attrs_number(&flavors, SEG6_LOCAL_FLV_OPERATION);
	tunnel->block_bits =
		attrs_number(&flavors, SEG6_LOCAL_FLV_LCBLOCK_BITS) ?: LINUX_BLOCK_BITS;
	tunnel->csid_bits =
		attrs_number(&flavors, SEG6_LOCAL_FLV_LCNODE_FN_BITS) ?: LINUX_CSID_BITS;
	attrs->malformed |= flavors.malformed || !tunnel->action ||
			    (srh && !parse_srh(tunnel, srh, size, false));
}

static void parse_mpls(struct lwtunnel *tunnel, struct attrs *attrs)
{
	lwtunnel_parse_labels(tunnel, attrs, MPLS_IPTUNNEL_DST);
	tunnel->peculiar = attrs->by_type[MPLS_IPTUNNEL_TTL];
	attrs->malformed |= !tunnel->count;
}

/* A SID's counters are among its attributes. They are left out, or every packet would change it. */
static uint32_t digest_of(const struct attrs *attrs, uint32_t type)
{
	uint32_t digest = type;

	for (int i = 0; i < ATTRS_TYPES; i++)
		if (attrs->by_type[i] &&
		    !(type == LWTUNNEL_ENCAP_SEG6_LOCAL && i == SEG6_LOCAL_COUNTERS))
			digest = 31 * digest +
				 hash_bytes(attrs->by_type[i], attrs->by_type[i]->nla_len);
	return digest;
}

void lwtunnel_parse(struct lwtunnel *tunnel, struct attrs *attrs, int type_attr, int encap_attr)
{
	struct attrs inner;

	tunnel->type = attrs_number(attrs, type_attr);
	if (!tunnel->type) {
		attrs->malformed |= attrs->by_type[encap_attr] != NULL;
		return;
	}
	attrs_of_nest(&inner, attrs, encap_attr);
	tunnel->digest = digest_of(&inner, tunnel->type);
	if (tunnel->type == LWTUNNEL_ENCAP_MPLS)
		parse_mpls(tunnel, &inner);
	else if (tunnel->type == LWTUNNEL_ENCAP_SEG6)
		parse_seg6(tunnel, &inner);
	else if (tunnel->type == LWTUNNEL_ENCAP_SEG6_LOCAL)
		parse_seg6local(tunnel, &inner);
	attrs->malformed |= inner.malformed;
}
