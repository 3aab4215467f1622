/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Finds the headers in a traced frame's copy, through tags, labels and tunnels. */
#pragma once

#include "ip/rule.h"
#include "tracing.h"

enum {
	DISSECT_STEPS = MAX_LABELS + 2 * MAX_EXTENSION_HEADERS + MAX_TAGS,
	DISSECT_REACH = 4096,
	/* Headers are identified by their protocol numbers. These have none. */
	HEADER_ETHERTYPE = 256,
	HEADER_UNDER_LABELS,
	HEADER_NONE,
};

static __always_inline const void *copied(const struct trace_row *row, __u32 size)
{
	__u32 at = row->cursor;

	if (at >= DISSECT_REACH || at + size > row->record.captured)
		return NULL;
	return row->frame + bounded(at, DISSECT_REACH - 1);
}

/* The layer of the IP header that was read last. */
static __always_inline struct trace_layer *last_layer(struct trace_record *record)
{
	return record->inner.type ? &record->inner : &record->outer;
}

static __always_inline struct trace_layer *new_layer(struct trace_record *record, __u16 type,
						     __u8 protocol)
{
	struct trace_layer *layer = record->outer.type ? &record->inner : &record->outer;

	*layer = (struct trace_layer){ .type = bpf_htons(type), .protocol = protocol };
	return layer;
}

/* Each of these moves the cursor past one header, and returns the type of the next. */

static __always_inline __u32 dissect_ethertype(struct trace_row *row)
{
	const __be16 *type = copied(row, sizeof(*type));

	if (!type)
		return HEADER_NONE;
	row->cursor += is_tpid(*type) ? sizeof(struct vlan_tag) : sizeof(*type);
	return is_tpid(*type)	      ? HEADER_ETHERTYPE :
	       IS_TYPE(*type, IP6)    ? NEXT_IPV6 :
	       IS_TYPE(*type, IP4)    ? NEXT_IPV4 :
	       IS_TYPE(*type, LABELS) ? NEXT_MPLS :
					HEADER_NONE;
}

static __always_inline __u32 dissect_label(struct trace_row *row)
{
	const __be32 *entry = copied(row, LABEL_SIZE);

	if (!entry)
		return HEADER_NONE;
	row->record.labels_at = row->record.labels_at ?: row->cursor;
	row->cursor += LABEL_SIZE;
	return *entry & bpf_htonl(LABEL_BOTTOM) ? HEADER_UNDER_LABELS : NEXT_MPLS;
}

static __always_inline __u32 dissect_version(const struct trace_row *row)
{
	const __u8 *first = copied(row, 1);

	if (!first)
		return HEADER_NONE;
	return *first >> 4 == 4 ? NEXT_IPV4 : *first >> 4 == 6 ? NEXT_IPV6 : HEADER_NONE;
}

static __always_inline __u32 dissect_ip4(struct trace_row *row)
{
	const struct ip4 *ip = copied(row, sizeof(*ip));
	struct trace_layer *layer;

	if (!ip)
		return HEADER_NONE;
	layer = new_layer(&row->record, ETHERTYPE_IP4, ip->protocol);
	layer->fields.addresses[0].half[0] = widen_ip4(ip->source);
	layer->fields.addresses[1].half[0] = widen_ip4(ip->destination);
	row->cursor += ip4_header_length(ip);
	return ip->fragment & bpf_htons(IP4_OFFSET) ? HEADER_NONE : ip->protocol;
}

static __always_inline __u32 dissect_ip6(struct trace_row *row)
{
	const struct ip6 *ip = copied(row, sizeof(*ip));
	struct trace_layer *layer;

	if (!ip)
		return HEADER_NONE;
	layer = new_layer(&row->record, ETHERTYPE_IP6, ip->next_header);
	layer->fields.addresses[0] = ip->source;
	layer->fields.addresses[1] = ip->destination;
	row->cursor += sizeof(*ip);
	return ip->next_header;
}

static __always_inline __u32 dissect_extension(struct trace_row *row)
{
	const struct srh *header = copied(row, sizeof(*header));
	const struct ip6_fragment *fragment = (const void *)header;

	if (!header)
		return HEADER_NONE;
	last_layer(&row->record)->protocol = header->next_header;
	if (row->header == NEXT_FRAGMENT) {
		row->cursor += sizeof(*fragment);
		return fragment->offset_more & bpf_htons(IP6_OFFSET) ? HEADER_NONE :
								       fragment->next_header;
	}
	if (row->header == NEXT_ROUTING && header->routing_type == ROUTING_TYPE_SRH)
		row->record.srh_at = row->record.srh_at ?: row->cursor;
	row->cursor += extension_length(header->hdr_ext_len);
	return header->next_header;
}

static __always_inline __u32 dissect_ports(struct trace_row *row)
{
	const __be16 *pair = copied(row, 2 * sizeof(*pair));
	struct rule_fields *fields = &last_layer(&row->record)->fields;

	if (pair) {
		fields->ports[0] = bpf_ntohs(pair[0]);
		fields->ports[1] = bpf_ntohs(pair[1]);
		fields->has_ports = true;
	}
	return HEADER_NONE;
}

__weak __noinline int HOOKED(dissect_header)(struct trace_row *row)
{
	if (!row)
		return HEADER_NONE;
	switch (row->header) {
	case NEXT_ETHERNET:
		row->cursor += ADDRESSES;
		return HEADER_ETHERTYPE;
	case HEADER_ETHERTYPE:
		return dissect_ethertype(row);
	case NEXT_MPLS:
		return dissect_label(row);
	case HEADER_UNDER_LABELS:
		return dissect_version(row);
	case NEXT_IPV4:
		return dissect_ip4(row);
	case NEXT_IPV6:
		return dissect_ip6(row);
	case NEXT_TCP:
	case NEXT_UDP:
	case NEXT_SCTP:
		return dissect_ports(row);
	default:
		return row->header < HEADER_ETHERTYPE && is_extension(row->header) ?
			       dissect_extension(row) :
			       HEADER_NONE;
	}
}

__weak __noinline int HOOKED(dissect)(struct trace_row *row)
{
	if (!row)
		return 0;
	row->cursor = 0;
	row->header = NEXT_ETHERNET;
	for (int step = 0; step < DISSECT_STEPS && row->header != HEADER_NONE; step++)
		row->header = CALL(dissect_header)(row);
	return 0;
}
