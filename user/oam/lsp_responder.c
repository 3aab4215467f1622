// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/lsp_responder.h"

#include "base/ntp.h"
#include "base/rate.h"
#include "oam/fec.h"
#include "oam/lsp_verdict.h"
#include "slowpath/build.h"
#include "slowpath/checksum.h"
#include "slowpath/punt.h"
#include "slowpath/send.h"
#include "slowpath/source.h"

/* The UDP header and what it carries, if the packet is whole and its checksums are right. */
static bool open_udp(const struct ip_packet *packet, struct udp *udp, struct span *payload)
{
	const uint8_t *start = packet->bytes + packet->upper;
	uint64_t sum;
	size_t len;

	if (!packet->upper || packet->is_fragment || !ip_packet_is_sound(packet, false) ||
	    packet->upper + sizeof(*udp) > packet->len)
		return false;
	memcpy(udp, start, sizeof(*udp));
	len = ntohs(udp->length);
	if (len < sizeof(*udp) || packet->upper + len > packet->len)
		return false;
	*payload = (struct span){ start + sizeof(*udp), len - sizeof(*udp) };
	if (!udp->checksum)
		return packet->family == AF_INET;
	sum = checksum_pseudo_header(&packet->source, &packet->destination, NEXT_UDP, len);
	return !checksum_finish(checksum_add(sum, start, len));
}

static struct arrival arrival_of(const struct punt *punt, const struct ip_packet *packet)
{
	struct arrival arrival = { .link = mirror_link((int)punt->ifindex), .packet = packet };
	struct label_stack *stack = &arrival.labels;

	*stack = label_stack_read(punt->packet, punt_prefix_len(punt));
	if (punt->label) {
		arrival.popped = !stack->count;
		stack->count = MAX(stack->count, 1);
		stack->entries[0] = punt->label;
	}
	return arrival;
}

static bool wants_reply(const struct lsp_message *request, const struct arrival *arrival)
{
	if (request->flags & LSP_ONLY_IF_EXPIRED && (arrival->labels.entries[0] & LABEL_TTL) > 1)
		return false;
	return request->reply_mode == REPLY_UDP || request->reply_mode == REPLY_UDP_WITH_ALERT;
}

/* Dividing a multipath set takes hundreds of runs of the pipeline, so it has a lower limit. */
static bool within_limits(const struct lsp_message *request)
{
	static struct rate replies = { .per_second = 1000, .burst = 100 };
	static struct rate sets = { .per_second = 50, .burst = 25 };

	return (!request->mappings->multipath.len || rate_allows(&sets)) && rate_allows(&replies);
}

static GByteArray *build_reply(const struct lsp_message *request, const struct arrival *arrival,
			       const struct addr *source, int64_t when)
{
	struct lsp_message reply = {
		.type = LSP_REPLY,
		.reply_mode = request->reply_mode,
		.code = request->fec_count ? RETURN_NOT_UNDERSTOOD : RETURN_MALFORMED,
		.handle = request->handle,
		.sequence = request->sequence,
		.sent = request->sent,
		.received = ntp_timestamp(when),
		.unknown_count = request->unknown_count,
	};

	memcpy(reply.unknown, request->unknown, sizeof(reply.unknown));
	if (request->fec_count && !request->unknown_count)
		lsp_judge(request, arrival, &reply);
	if (request->pad.len && *request->pad.bytes == PAD_COPY)
		reply.pad = request->pad;
	if (request->mappings->wants_arrival || reply.code == RETURN_MAPPING_MISMATCH ||
	    reply.code == RETURN_UPSTREAM_UNKNOWN) {
		reply.arrival.address = *source;
		if (arrival->link && !link_has_address(arrival->link, source))
			reply.arrival.index = arrival->link->ifindex;
		reply.arrival.labels = arrival->labels;
	}
	return lsp_message_build(&reply);
}

enum lsp_outcome lsp_respond(const struct punt *punt, __s64 when)
{
	g_autoptr(GByteArray) reply = NULL, datagram = NULL;
	struct lsp_message request;
	struct ip_packet packet;
	struct arrival arrival;
	struct ip_header header;
	struct span payload;
	struct udp udp;
	bool sound;

	if (!punt_parse_own(punt, &packet) || !open_udp(&packet, &udp, &payload) ||
	    !addr_is_unicast(&packet.source) || !udp.source)
		return LSP_MALFORMED;
	sound = lsp_message_parse(&request, payload.bytes, payload.len);
	if (request.type != LSP_REQUEST)
		return LSP_MALFORMED;
	arrival = arrival_of(punt, &packet);
	header = (struct ip_header){
		.source = source_towards(punt->own_table, &packet.source, (int)punt->ifindex),
		.destination = packet.source,
		.traffic_class = request.reply_tos,
		.hop_limit = UINT8_MAX,
		.router_alert = request.reply_mode == REPLY_UDP_WITH_ALERT,
	};
	if (!wants_reply(&request, &arrival) || !header.source.family)
		return sound ? LSP_UNANSWERED : LSP_MALFORMED;
	if (!within_limits(&request))
		return sound ? LSP_SUPPRESSED : LSP_MALFORMED;

	reply = build_reply(&request, &arrival, &header.source, when);
	datagram =
		udp_packet_build(header, LSP_PING_PORT, ntohs(udp.source), reply->data, reply->len);
	send_routed((struct origin){ .table = punt->own_table, .alert = header.router_alert },
		    ethertype_of(packet.family), datagram->data, datagram->len);
	return sound ? LSP_ANSWERED : LSP_MALFORMED;
}
