// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/relay.h"

#include "base/collections.h"
#include "base/rate.h"
#include "dataplane/exchange.h"
#include "slowpath/checksum.h"
#include "slowpath/icmp.h"

enum {
	/* This covers all that the flow hash reads, and is too short to exceed any MTU. */
	REHEARSED_LEN = 256
};

/* The start of the packet, with its length changed so that it looks complete. */
static GByteArray *shortened_frame(const struct ip_packet *packet)
{
	struct eth eth = { .type = ethertype_of(packet->family) };
	size_t len = MIN(packet->len, REHEARSED_LEN);
	GByteArray *frame = g_byte_array_new();
	uint8_t *ip;

	g_byte_array_append(frame, (uint8_t *)&eth, sizeof(eth));
	g_byte_array_append(frame, packet->bytes, len);
	ip = frame->data + sizeof(eth);
	if (packet->family == AF_INET) {
		store_be16(ip + offsetof(struct ip4, total_length), len);
		store_be16(ip + offsetof(struct ip4, fragment),
			   load_be16(ip + offsetof(struct ip4, fragment)) | IP4_DONT_FRAGMENT);
		ip4_set_checksum(ip);
	} else {
		store_be16(ip + offsetof(struct ip6, payload_length), len - sizeof(struct ip6));
	}
	return frame;
}

/* Whether this node would give the inner packet the quoted outer header, if it were in `table`. */
static bool is_sent_by(const struct quote *quote, uint32_t table)
{
	g_autoptr(GByteArray) frame = shortened_frame(&quote->inner);
	struct injection done = exchange_inject(
		(struct injection){ .table = table, .rehearsal = true, .unfinished = true }, frame);
	struct layer layer = { done.type, frame->data + sizeof(struct eth),
			       frame->len - sizeof(struct eth) };
	struct quote sent;

	if (!done.ifindex && done.reason != PUNT_NEIGHBOR)
		return false;
	do
		if (layer.ethertype == htons(ETHERTYPE_IP6) &&
		    quote_parse(&sent, layer.bytes, layer.len) && quote_is_of(quote, &sent))
			return true;
	while (layer_enter(&layer));
	return false;
}

/* The one table that could have sent it, or else 0. A VPN must never be shown another's packet. */
static uint32_t table_of_sender(const struct quote *quote)
{
	g_autoptr(GArray) tables = pmtu_tables_steering(&quote->inner.destination);
	uint32_t found = 0;

	array_for_each(uint32_t, table, tables) {
		if (!is_sent_by(quote, *table))
			continue;
		if (found)
			return 0;
		found = *table;
	}
	return found;
}

/* Whether the sender must be told. If not, this node fragments its later packets. */
static bool must_shrink(const struct ip_packet *packet, size_t len, uint32_t room)
{
	if (packet->family == AF_INET6)
		return len > MAX(room, IP6_MIN_MTU);
	return len > room &&
	       load_be16(packet->bytes + offsetof(struct ip4, fragment)) & IP4_DONT_FRAGMENT;
}

void relay_too_big(const struct quote *quote, uint32_t room)
{
	/* Each search runs the pipeline once for every table that steers the destination. */
	static struct rate searches = { .per_second = 10, .burst = 20 };
	const struct ip_packet *inner = &quote->inner;
	g_autofree struct punt *punt = NULL;
	uint32_t table;

	if (!inner->family || !must_shrink(inner, quote->whole_len - quote->outer.len, room) ||
	    !rate_allows(&searches))
		return;
	table = table_of_sender(quote);
	if (!table)
		return;
	punt = g_malloc(sizeof(*punt) + inner->len);
	*punt = (struct punt){
		.flags = PUNT_PARTIAL | PUNT_CUSTOMER,
		.type = ethertype_of(inner->family),
		.own_type = ethertype_of(inner->family),
		.own_table = table,
		.detail = room,
		.len = inner->len,
	};
	memcpy(punt->packet, inner->bytes, inner->len);
	icmp_report(punt, REASON_TOO_BIG);
}
