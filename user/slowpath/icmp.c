// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/icmp.h"

#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>

#include "base/rate.h"
#include "dataplane/exchange.h"
#include "slowpath/build.h"
#include "slowpath/checksum.h"
#include "slowpath/hold.h"
#include "slowpath/punt.h"
#include "slowpath/send.h"
#include "slowpath/source.h"

enum {
	ICMP4_MAX_LEN = 576,	     /* RFC 1812 §4.3.2.3 */
	INTERNETWORK_CONTROL = 0xc0, /* RFC 1812 §4.3.2.5 */
	IP4_MIN_MTU = 68,
	INCOMPLETE_CHAIN = 3,	  /* RFC 8200 §4.5 */
	SR_UPPER_LAYER_ERROR = 4, /* RFC 8754 §8.1 */
};

struct message {
	uint8_t type; /* 0: the family has no such message */
	uint8_t code;
};

static const struct {
	struct message ip4, ip6;
} messages[] = {
	[ANSWER_NO_ROUTE] = { { ICMP_DEST_UNREACH, ICMP_NET_UNREACH },
			      { ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_NOROUTE } },
	[ANSWER_PROHIBITED] = { { ICMP_DEST_UNREACH, ICMP_PKT_FILTERED },
				{ ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_ADMIN } },
	[ANSWER_ADDRESS_UNREACHABLE] = { { ICMP_DEST_UNREACH, ICMP_HOST_UNREACH },
					 { ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_ADDR } },
	[ANSWER_PORT_UNREACHABLE] = { {}, { ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_NOPORT } },
	[ANSWER_TOO_BIG] = { { ICMP_DEST_UNREACH, ICMP_FRAG_NEEDED }, { ICMP6_PACKET_TOO_BIG, 0 } },
	[ANSWER_TIME_EXCEEDED] = { { ICMP_TIME_EXCEEDED, ICMP_EXC_TTL },
				   { ICMP6_TIME_EXCEEDED, ICMP6_TIME_EXCEED_TRANSIT } },
	[ANSWER_REASSEMBLY_TIME] = { {}, { ICMP6_TIME_EXCEEDED, ICMP6_TIME_EXCEED_REASSEMBLY } },
	[ANSWER_BAD_FIELD] = { {}, { ICMP6_PARAM_PROB, ICMP6_PARAMPROB_HEADER } },
	[ANSWER_BAD_NEXT_HEADER] = { {}, { ICMP6_PARAM_PROB, ICMP6_PARAMPROB_NEXTHEADER } },
	[ANSWER_BAD_OPTION] = { {}, { ICMP6_PARAM_PROB, ICMP6_PARAMPROB_OPTION } },
	[ANSWER_BAD_UPPER_LAYER] = { {}, { ICMP6_PARAM_PROB, SR_UPPER_LAYER_ERROR } },
	[ANSWER_INCOMPLETE_CHAIN] = { {}, { ICMP6_PARAM_PROB, INCOMPLETE_CHAIN } },
};

static const enum answer answers[REASON_COUNT] = {
#define X(id, name, answer, meaning) [REASON_##id] = ANSWER_##answer,
	DROP_REASONS(X)
#undef X
};

static bool is_icmp4_query(uint8_t type)
{
	return type == ICMP_ECHOREPLY || (type >= ICMP_ECHO && type != ICMP_TIME_EXCEEDED &&
					  type != ICMP_PARAMETERPROB && type <= NR_ICMP_TYPES);
}

/* RFC 4443 §2.4 (e) and RFC 1812 §4.3.2.7 */
static bool may_answer(const struct ip_packet *packet)
{
	bool has_type = packet->upper && packet->upper < packet->len;
	uint8_t type = has_type ? packet->bytes[packet->upper] : 0;

	if (!addr_is_unicast(&packet->source) || !addr_is_unicast(&packet->destination))
		return false;
	if (packet->family == AF_INET)
		return packet->upper &&
		       (packet->protocol != NEXT_ICMP || (has_type && is_icmp4_query(type)));
	if (addr_is_link_local(&packet->source))
		return false;
	return packet->protocol != NEXT_ICMPV6 || !has_type ||
	       (type & ICMP6_INFOMSG_MASK && type != ND_REDIRECT);
}

/* RFC 4443 §2.4 (f). Path MTU discovery has a share that other errors cannot use up. */
static bool within_rate(enum answer answer)
{
	static struct rate errors = { .per_second = 1000, .burst = 100 };
	static struct rate too_big = { .per_second = 1000, .burst = 100 };

	return rate_allows(answer == ANSWER_TOO_BIG ? &too_big : &errors);
}

static bool is_labelled(const struct punt *punt)
{
	return punt->own_type == htons(ETHERTYPE_LABELS);
}

/* With any other fault there is no label-switched path for the error to follow. */
static bool may_answer_labelled(const struct punt *punt, const struct ip_packet *packet,
				enum answer answer)
{
	return (answer == ANSWER_TOO_BIG || answer == ANSWER_TIME_EXCEEDED) &&
	       ip_packet_is_sound(packet, punt->flags & PUNT_PARTIAL);
}

/* The word after the checksum: an MTU, or a pointer. */
static uint32_t detail_of(const struct punt *punt, enum answer answer, int family)
{
	uint32_t mtu = punt->detail - MIN(punt->detail, punt_prefix_len(punt));

	if (answer == ANSWER_TOO_BIG)
		return family == AF_INET ? CLAMP(mtu, IP4_MIN_MTU, UINT16_MAX) :
					   MAX(mtu, IP6_MIN_MTU);
	return answer >= ANSWER_BAD_FIELD ? punt->detail : 0;
}

/*
 * Appends the label stack as it arrived (RFC 4950 §7), in an ICMP extension (RFC 4884 §7) that
 * follows a quote of fixed length.
 */
static void append_label_stack(GByteArray *body, const struct punt *punt)
{
	size_t stack = punt_prefix_len(punt) - punt->pushed,
	       quoted = MIN(body->len, ICMP_EXTENDED_QUOTE);
	struct icmp_extension extension = {
		.version = ICMP_EXTENSION_VERSION,
		.object_length = htons(sizeof(uint32_t) + stack),
		.class_num = ICMP_CLASS_MPLS,
		.c_type = 1,
	};
	uint8_t *start;

	g_byte_array_set_size(body, ICMP_EXTENDED_QUOTE + sizeof(extension) + stack);
	memset(body->data + quoted, 0, ICMP_EXTENDED_QUOTE - quoted);
	start = body->data + ICMP_EXTENDED_QUOTE;
	memcpy(start + sizeof(extension), punt->packet + punt->pushed, stack);
	if (punt->label)
		memcpy(start + sizeof(extension), &(uint32_t){ htonl(punt->label) }, LABEL_SIZE);
	extension.checksum = checksum_finish(checksum_add(
		checksum_add(0, &extension, sizeof(extension)), start + sizeof(extension), stack));
	memcpy(start, &extension, sizeof(extension));
}

/* RFC 4884 §4.6: Packet Too Big has no field for the quote's length, so no extension. */
static bool reports_labels(const struct punt *punt, enum answer answer, int family)
{
	return is_labelled(punt) && (family == AF_INET || answer != ANSWER_TOO_BIG);
}

static size_t quote_room(const struct punt *punt, enum answer answer, int family)
{
	size_t headers = sizeof(struct icmp_header) +
			 (family == AF_INET ? sizeof(struct ip4) : sizeof(struct ip6));
	size_t longest = family == AF_INET ? ICMP4_MAX_LEN : IP6_MIN_MTU;

	if (reports_labels(punt, answer, family))
		return ICMP_EXTENDED_QUOTE;
	/* The error follows the labelled path, so it must fit the link that the packet did not. */
	if (is_labelled(punt))
		longest = CLAMP(punt->detail - MIN(punt->detail, punt_prefix_len(punt)),
				headers + ICMP_EXTENDED_QUOTE, longest);
	return longest - headers;
}

static GByteArray *build_error(const struct punt *punt, enum answer answer, struct message message,
			       const struct ip_header *header, const struct ip_packet *packet)
{
	bool ip4 = packet->family == AF_INET;
	size_t room = quote_room(punt, answer, packet->family);
	uint32_t word = detail_of(punt, answer, packet->family);
	g_autoptr(GByteArray) body = g_byte_array_new();

	g_byte_array_append(body, packet->bytes, MIN(packet->len, room));
	if (reports_labels(punt, answer, packet->family)) {
		append_label_stack(body, punt);
		word |= ip4 ? ICMP_EXTENDED_QUOTE / 4 << 16 : ICMP_EXTENDED_QUOTE / 8 << 24;
	}
	return icmp_packet_build(*header,
				 (struct icmp_header){ message.type, message.code, 0, htonl(word) },
				 body->data, body->len);
}

static struct origin origin_of(const struct punt *punt)
{
	return (struct origin){ .table = punt->own_table, .customer = punt->flags & PUNT_CUSTOMER };
}

/* RFC 3032 §2.3.2: the error goes to the path's end, since only that may know the way back. */
static void send_along_path(const struct punt *punt, enum answer answer, const GByteArray *error)
{
	g_autofree struct punt *labelled = punt_with_packet(punt, error->data, error->len);

	punt_renew_labels(labelled);
	labelled->flags |= PUNT_ORIGINATED;
	if (answer == ANSWER_TOO_BIG)
		hold_or_send(labelled);
	else
		send_routed((struct origin){ .table = punt->own_table }, labelled->type,
			    labelled->packet, labelled->len);
}

static void send_error(const struct punt *punt, enum answer answer, struct message message,
		       const struct ip_packet *packet)
{
	g_autoptr(GByteArray) error = NULL;
	struct ip_header header = {
		.source = packet->destination,
		.destination = packet->source,
		.traffic_class = packet->family == AF_INET ? INTERNETWORK_CONTROL : 0,
	};

	/* A traceroute ends when the SID that it probed answers, so that SID stays the source. */
	if (answer != ANSWER_PORT_UNREACHABLE)
		header.source =
			source_towards(punt->own_table, &packet->source, (int)punt->ifindex);
	if (!header.source.family)
		return;
	slow_path_counts.icmp_errors++;
	error = build_error(punt, answer, message, &header, packet);
	if (is_labelled(punt))
		send_along_path(punt, answer, error);
	else
		send_routed(origin_of(punt), ethertype_of(packet->family), error->data, error->len);
}

void icmp_answer(const struct punt *punt, enum answer answer)
{
	struct ip_packet packet;
	struct message message;

	/* The sender is not to blame for a fault in a header that this node pushed. */
	if (punt->pushed && (answer >= ANSWER_BAD_FIELD || answer == ANSWER_PORT_UNREACHABLE))
		answer = ANSWER_NO_ROUTE;
	if (punt->flags & PUNT_ORIGINATED || !punt_parse_own(punt, &packet) || !may_answer(&packet))
		return;
	if (is_labelled(punt) && !may_answer_labelled(punt, &packet, answer))
		return;
	message = packet.family == AF_INET ? messages[answer].ip4 : messages[answer].ip6;
	if (!message.type)
		return;
	if (within_rate(answer))
		send_error(punt, answer, message, &packet);
	else
		slow_path_counts.icmp_suppressed++;
}

void icmp_report(const struct punt *punt, enum reason reason)
{
	icmp_answer(punt, answers[reason]);
}

static enum reason check_echo(const struct punt *punt, struct ip_packet *packet)
{
	uint64_t sum;

	if (punt->flags & PUNT_PARTIAL)
		return REASON_TOO_BIG;
	if (!punt_parse_own(punt, packet) ||
	    punt->detail + sizeof(struct icmp_header) > packet->len)
		return REASON_TRUNCATED;
	if (!addr_is_unicast(&packet->source) || addr_is_link_local(&packet->source))
		return REASON_MARTIAN;
	sum = checksum_pseudo_header(&packet->source, &packet->destination, NEXT_ICMPV6,
				     packet->len - punt->detail);
	sum = checksum_add(sum, packet->bytes + punt->detail, packet->len - punt->detail);
	return checksum_finish(sum) ? REASON_BAD_ICMP : REASON_NONE;
}

/* RFC 4443 §4.2, for a SID as RFC 9259 §2.2 allows. */
void icmp_answer_echo(const struct punt *punt)
{
	struct ip_packet packet;
	enum reason reason = check_echo(punt, &packet);
	g_autoptr(GByteArray) reply = NULL;
	size_t data = punt->detail + sizeof(struct icmp_header);
	struct icmp_header icmp;

	if (reason) {
		exchange_count_drop(punt->port, reason);
		return;
	}
	memcpy(&icmp, packet.bytes + punt->detail, sizeof(icmp));
	icmp.type = ICMPV6_ECHO_ANSWER;
	icmp.code = 0;
	slow_path_counts.echo_replies++;
	reply = icmp_packet_build(
		(struct ip_header){ .source = packet.destination, .destination = packet.source },
		icmp, packet.bytes + data, packet.len - data);
	send_routed(origin_of(punt), ethertype_of(AF_INET6), reply->data, reply->len);
}
