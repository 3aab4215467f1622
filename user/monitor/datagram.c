// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/datagram.h"

#include <netinet/udp.h>

#include "slowpath/build.h"
#include "slowpath/checksum.h"

static size_t ttl_offset(int family)
{
	return family == AF_INET ? offsetof(struct ip4, ttl) : offsetof(struct ip6, hop_limit);
}

static uint16_t udp_checksum(const struct datagram *datagram, const uint8_t *udp)
{
	size_t len = sizeof(struct udphdr) + datagram->len;

	return checksum_finish(checksum_add(
		checksum_pseudo_header(&datagram->source, &datagram->destination, NEXT_UDP, len),
		udp, len));
}

bool datagram_parse(struct datagram *datagram, uint8_t *packet, size_t len)
{
	struct ip_packet ip;
	struct udphdr udp;

	if (!ip_packet_parse(&ip, guess_ethertype(packet, len), packet, len) ||
	    !ip_packet_is_sound(&ip, false) || ip.protocol != NEXT_UDP || ip.is_fragment ||
	    !ip.upper || ip.upper + sizeof(udp) > len)
		return false;
	memcpy(&udp, packet + ip.upper, sizeof(udp));
	if (ntohs(udp.len) < sizeof(udp) || ip.upper + ntohs(udp.len) > len)
		return false;
	*datagram = (struct datagram){
		.source = ip.source,
		.destination = ip.destination,
		.source_port = ntohs(udp.source),
		.destination_port = ntohs(udp.dest),
		.ttl = packet[ttl_offset(ip.family)],
		.traffic_class = ip.family == AF_INET ? packet[offsetof(struct ip4, tos)] :
							load_be16(packet) >> 4,
		.payload = packet + ip.upper + sizeof(udp),
		.len = ntohs(udp.len) - sizeof(udp),
	};
	return udp.check ? !udp_checksum(datagram, packet + ip.upper) : ip.family == AF_INET;
}

GByteArray *datagram_frame(const struct datagram *datagram)
{
	struct ip_header header = {
		.source = datagram->source,
		.destination = datagram->destination,
		.traffic_class = PROBE_TRAFFIC_CLASS,
		.hop_limit = PROBE_TTL,
	};
	struct eth eth = { .type = ethertype_of(datagram->destination.family) };
	g_autofree void *zeros = g_malloc0(datagram->len ?: 1);
	GByteArray *packet = udp_packet_build(header, datagram->source_port,
					      datagram->destination_port, zeros, datagram->len);

	return g_byte_array_prepend(packet, (uint8_t *)&eth, sizeof(eth));
}

static uint8_t *udp_in(const struct datagram *datagram, GByteArray *frame)
{
	return frame->data + frame->len - datagram->len - sizeof(struct udphdr);
}

void datagram_set_ttl(const struct datagram *datagram, GByteArray *frame, uint8_t ttl)
{
	int family = datagram->destination.family;
	uint8_t *ip = udp_in(datagram, frame) -
		      (family == AF_INET ? sizeof(struct ip4) : sizeof(struct ip6));

	ip[ttl_offset(family)] = ttl;
	if (family == AF_INET)
		ip4_set_checksum(ip);
}

void datagram_set_payload(const struct datagram *datagram, GByteArray *frame,
			  const uint8_t *payload)
{
	uint8_t *udp = udp_in(datagram, frame), *field = udp + offsetof(struct udphdr, check);
	uint16_t checksum;

	memcpy(udp + sizeof(struct udphdr), payload, datagram->len);
	store_be16(field, 0);
	checksum = udp_checksum(datagram, udp) ?: 0xffff;
	memcpy(field, &checksum, sizeof(checksum));
}
