// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/offloaded.h"

#include <string.h>

#include "slowpath/checksum.h"
#include "slowpath/packet.h"

enum {
	TCP_CHECKSUM_AT = 16,
	UDP_CHECKSUM_AT = 6,
};

/*
 * An unfinished checksum holds the sum of the pseudo-header. A finished one that happens to have
 * that value comes out unchanged.
 */
static void complete(const struct ip_packet *packet, uint8_t *upper, size_t len, size_t field)
{
	uint64_t pseudo = checksum_pseudo_header(&packet->source, &packet->destination,
						 packet->protocol, len);
	uint16_t checksum;

	if (len < field + sizeof(checksum))
		return;
	memcpy(&checksum, upper + field, sizeof(checksum));
	if ((checksum ^ checksum_finish(pseudo)) != 0xffff)
		return;
	checksum = checksum_finish(checksum_add(0, upper, len)) ?: 0xffff;
	memcpy(upper + field, &checksum, sizeof(checksum));
}

void checksum_complete_offloaded(uint16_t ethertype, uint8_t *bytes, size_t len)
{
	struct layer layer = { ethertype, bytes, len };
	struct ip_packet packet;

	while (layer_enter(&layer))
		;
	if (!ip_packet_parse(&packet, layer.ethertype, layer.bytes, layer.len) || !packet.upper ||
	    packet.is_fragment || (packet.protocol != NEXT_TCP && packet.protocol != NEXT_UDP))
		return;
	complete(&packet, layer.bytes + packet.upper, layer.len - packet.upper,
		 packet.protocol == NEXT_TCP ? TCP_CHECKSUM_AT : UDP_CHECKSUM_AT);
}
