// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The packet that a Packet Too Big quotes, from its parsing to the error that the customer gets. */
#include "fuzz.h"

#include "base/rate.h"
#include "dataplane/exchange.h"
#include "slowpath/checksum.h"
#include "slowpath/icmp.h"
#include "slowpath/relay.h"

static struct {
	const uint8_t *bytes;
	size_t len;
} input;

bool rate_allows(G_GNUC_UNUSED struct rate *rate)
{
	return true;
}

GArray *pmtu_tables_steering(G_GNUC_UNUSED const struct addr *destination)
{
	return g_array_append_vals(g_array_new(false, false, sizeof(uint32_t)),
				   &(uint32_t){ TABLE_MAIN }, 1);
}

/* A pipeline that would send just what was quoted. */
struct injection exchange_inject(G_GNUC_UNUSED struct injection injection, GByteArray *frame)
{
	g_byte_array_set_size(frame, sizeof(struct eth));
	g_byte_array_append(frame, input.bytes, input.len);
	return (struct injection){ .ifindex = 1, .type = htons(ETHERTYPE_IP6) };
}

/* The sum reads every byte, for the sanitiser to check. */
void icmp_report(const struct punt *punt, G_GNUC_UNUSED enum reason reason)
{
	checksum_add(0, punt->packet, punt->len);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct quote quote;

	input.bytes = data;
	input.len = size;
	if (!quote_parse(&quote, data, size))
		return 0;
	g_assert(quote.outer.len <= size && quote_is_of(&quote, &quote));
	if (quote.outer.listed)
		checksum_add(0, quote.outer.list, quote.outer.listed * sizeof(union ip6_addr));
	segment_could_become(&quote.outer.source, &quote.outer.destination);
	relay_too_big(&quote, IP6_MIN_MTU);
	return 0;
}
