// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/checksum.h"

#include <arpa/inet.h>
#include <glib.h>
#include <string.h>

#include "wire.h"

uint64_t checksum_add(uint64_t sum, const void *bytes, size_t len)
{
	for (size_t at = 0; at < len; at += sizeof(uint16_t)) {
		uint16_t word = 0;

		memcpy(&word, (const uint8_t *)bytes + at, MIN(sizeof(word), len - at));
		sum += word;
	}
	return sum;
}

/* The pseudo-headers of RFC 768 and RFC 8200 §8.1 differ in layout, but are summed alike. */
uint64_t checksum_pseudo_header(const struct addr *source, const struct addr *destination,
				uint8_t protocol, size_t len)
{
	uint64_t sum = htons(protocol) + htons(len);

	sum = checksum_add(sum, source->bytes, addr_size(source));
	return checksum_add(sum, destination->bytes, addr_size(destination));
}

uint16_t checksum_finish(uint64_t sum)
{
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return ~sum;
}

void ip4_set_checksum(uint8_t *header)
{
	uint8_t *field = header + offsetof(struct ip4, checksum);
	uint16_t checksum = 0;

	memcpy(field, &checksum, sizeof(checksum));
	checksum = checksum_finish(checksum_add(0, header, (size_t)(header[0] & 0xf) * 4));
	memcpy(field, &checksum, sizeof(checksum));
}
