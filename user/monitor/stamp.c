// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/stamp.h"

#include <endian.h>
#include <string.h>

#include "base/ntp.h"

#define NSEC_PER_SEC UINT64_C(1000000000)

enum {
	ERROR_IS_PTP = 1 << 14,
	/* Not known to be synchronised, and good to 1 × 2^(22 − 32) s: a millisecond. */
	OWN_ERROR = 22 << 8 | 1,
	LONGEST_RESIDENCE = 60, /* seconds */
};

struct mark {
	uint32_t sequence;
	uint64_t timestamp;
	uint16_t error_estimate;
} __attribute__((packed));

/* A sender fills in only `own`, and perhaps `session`. */
struct wire {
	struct mark own;
	uint16_t session; /* the SSID of RFC 8972 §3 */
	uint64_t receive_timestamp;
	struct mark sender;
	uint16_t zero1;
	uint8_t sender_ttl;
	uint8_t zero2[3];
} __attribute__((packed));
_Static_assert(sizeof(struct wire) == STAMP_SIZE, "RFC 8762 §4.3.1");

static struct mark mark_of(uint32_t sequence, int64_t now)
{
	return (struct mark){ htobe32(sequence), htobe64(ntp_timestamp(now)), htobe16(OWN_ERROR) };
}

void stamp_write(uint8_t bytes[STAMP_SIZE], uint32_t sequence, int64_t now)
{
	memcpy(bytes, &(struct wire){ .own = mark_of(sequence, now) }, STAMP_SIZE);
}

/*
 * Two reflectors must never answer each other. The ports do not tell an answer from a probe, since
 * a sender may use 862 too, and nor do zero fields, since TWAMP's padding need not be zero. But
 * only an answer has two timestamps of about the same time.
 */
static bool is_answer(const struct wire *wire)
{
	int32_t seconds = (int32_t)((be64toh(wire->own.timestamp) >> 32) -
				    (be64toh(wire->receive_timestamp) >> 32));

	return wire->sender.error_estimate && seconds >= -LONGEST_RESIDENCE &&
	       seconds <= LONGEST_RESIDENCE;
}

size_t stamp_reflect(uint8_t *bytes, size_t len, uint8_t ttl, int64_t arrived, int64_t now)
{
	struct wire wire = { .receive_timestamp = htobe64(ntp_timestamp(arrived)),
			     .sender_ttl = ttl };
	struct wire test = {};

	memcpy(&test, bytes, len < sizeof(test) ? len : sizeof(test));
	if (len < sizeof(test.own) || is_answer(&test))
		return 0;
	wire.sender = test.own;
	wire.session = test.session;
	wire.own = mark_of(be32toh(wire.sender.sequence), now);
	memcpy(bytes, &wire, sizeof(wire));
	return len > sizeof(wire) ? len : sizeof(wire);
}

/* Both formats begin with 32 bits of seconds, which wrap. In PTP's, nanoseconds follow. */
static int64_t elapsed(uint64_t from, uint64_t to, bool ptp)
{
	int64_t seconds = (int32_t)((to >> 32) - (from >> 32));
	int64_t rest = (int64_t)(uint32_t)to - (uint32_t)from;

	if (!ptp)
		rest = rest * (int64_t)NSEC_PER_SEC / (INT64_C(1) << 32);
	return seconds * (int64_t)NSEC_PER_SEC + rest;
}

bool stamp_parse(struct stamp_answer *answer, const uint8_t *bytes, size_t len)
{
	struct wire wire;

	/* §4.6: a TWAMP Light reflector may leave the last zeros out. */
	if (len < offsetof(struct wire, zero2))
		return false;
	memcpy(&wire, bytes, offsetof(struct wire, zero2));
	*answer = (struct stamp_answer){
		.sequence = be32toh(wire.sender.sequence),
		.timestamp = be64toh(wire.sender.timestamp),
		.residence = elapsed(be64toh(wire.receive_timestamp), be64toh(wire.own.timestamp),
				     be16toh(wire.own.error_estimate) & ERROR_IS_PTP),
	};
	return answer->residence >= 0;
}
