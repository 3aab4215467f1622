// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Fragments for a SID. The input is a row of records: a length, the seconds that have passed, and
 * then a packet of that length. Every fragment must end in a whole packet or in a counted drop.
 */
#include "fuzz.h"

#include "dataplane/exchange.h"
#include "slowpath/checksum.h"
#include "slowpath/icmp.h"
#include "slowpath/packet.h"
#include "slowpath/reassembly.h"

static size_t dropped, joined;

void exchange_count_drop(G_GNUC_UNUSED uint32_t port, enum reason reason)
{
	g_assert(reason && reason < REASON_COUNT);
	dropped++;
}

/* The sum reads every byte, for the sanitiser to check. */
void icmp_answer(const struct punt *punt, G_GNUC_UNUSED enum answer answer)
{
	checksum_add(0, punt->packet, punt->len);
}

void icmp_report(const struct punt *punt, G_GNUC_UNUSED enum reason reason)
{
	icmp_answer(punt, ANSWER_NONE);
}

static void check_whole(G_GNUC_UNUSED const struct punt *first, const GByteArray *packet)
{
	g_assert(packet->len ==
		 sizeof(struct ip6) +
			 load_be16(packet->data + offsetof(struct ip6, payload_length)));
	joined++;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	size_t given = 0;
	int64_t now = 0;

	dropped = joined = 0;
	for (size_t at = 0; at + 2 <= size && at + 2 + data[at] <= size; at += 2 + data[at]) {
		g_autofree struct punt *punt = g_malloc0(offsetof(struct punt, packet) + data[at]);

		punt->len = data[at];
		punt->detail = data[at + 1] & 1;
		memcpy(punt->packet, data + at + 2, punt->len);
		now += (int64_t)data[at + 1] * G_USEC_PER_SEC;
		reassembly_expire(now);
		reassemble(punt, now, check_whole);
		given++;
	}
	reassembly_expire(INT64_MAX);
	g_assert(given >= dropped + 2 * joined && given <= dropped + MAX_FRAGMENTS * joined);
	return 0;
}
