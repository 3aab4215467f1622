// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/response.h"

#include <netinet/icmp6.h>
#include <netinet/ip_icmp.h>

#include "oam/headers.h"

enum {
	ANY = -1,
	SR_UPPER_LAYER = 4, /* RFC 8754 §8.1 */
};

/* With the marks that traceroute(8) has for them. The first row that matches counts. */
static const struct meaning {
	int family, type, code;
	enum status status;
	const char *mark;
	const char *text;
} meanings[] = {
	{ AF_INET, ICMP_TIME_EXCEEDED, ANY, STATUS_TRANSIT, NULL, "Time to live exceeded" },
	{ AF_INET, ICMP_DEST_UNREACH, ICMP_NET_UNREACH, STATUS_ERROR, "!N", "Net unreachable" },
	{ AF_INET, ICMP_DEST_UNREACH, ICMP_HOST_UNREACH, STATUS_ERROR, "!H", "Host unreachable" },
	{ AF_INET, ICMP_DEST_UNREACH, ICMP_PORT_UNREACH, STATUS_REPLY, NULL, "Port unreachable" },
	{ AF_INET, ICMP_DEST_UNREACH, ICMP_FRAG_NEEDED, STATUS_ERROR, "!F", "Packet too big" },
	{ AF_INET, ICMP_DEST_UNREACH, ICMP_PKT_FILTERED, STATUS_ERROR, "!X", "Prohibited" },
	{ AF_INET, ICMP_PARAMETERPROB, ANY, STATUS_ERROR, "!P", "Parameter problem" },
	{ AF_INET6, ICMP6_TIME_EXCEEDED, ANY, STATUS_TRANSIT, NULL, "Hop limit exceeded" },
	{ AF_INET6, ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_NOROUTE, STATUS_ERROR, "!N", "No route" },
	{ AF_INET6, ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_ADMIN, STATUS_ERROR, "!X", "Prohibited" },
	{ AF_INET6, ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_ADDR, STATUS_ERROR, "!H",
	  "Address unreachable" },
	{ AF_INET6, ICMP6_DST_UNREACH, ICMP6_DST_UNREACH_NOPORT, STATUS_REPLY, NULL,
	  "Port unreachable" },
	{ AF_INET6, ICMP6_PACKET_TOO_BIG, ANY, STATUS_ERROR, "!F", "Packet too big" },
	{ AF_INET6, ICMP6_PARAM_PROB, SR_UPPER_LAYER, STATUS_ERROR, "!P",
	  "Parameter problem: the SID does not take this payload" },
	{ AF_INET6, ICMP6_PARAM_PROB, ANY, STATUS_ERROR, "!P", "Parameter problem" },
	{ .status = STATUS_ERROR, .mark = "!?", .text = "Destination unreachable" },
};

static const struct meaning *meaning_of(int family, const struct icmp_header *icmp)
{
	const struct meaning *row = meanings;

	while (row->family && (row->family != family || row->type != icmp->type ||
			       (row->code != ANY && row->code != icmp->code)))
		row++;
	return row;
}

struct response response_to_icmp(const struct icmp_reply *reply, int family, bool is_udp)
{
	const struct meaning *meaning = meaning_of(family, &reply->header);
	uint32_t word = ntohl(reply->header.word);
	json_t *details;

	if (reply->is_echo)
		return (struct response){ STATUS_REPLY, .details = json_object() };
	details =
		json_pack("{ss ss* si si so so*}", "message", meaning->text, "mark", meaning->mark,
			  "icmp_type", reply->header.type, "icmp_code", reply->header.code,
			  "destination", address_json(&reply->quoted.destination), "srh",
			  srh_json(&reply->quoted, srh_offset(&reply->quoted)));
	if (reply->labels.len)
		json_object_set_new(details, "labels",
				    label_stack_json(reply->labels.bytes, reply->labels.len));
	if (!g_strcmp0(meaning->mark, "!F"))
		json_object_set_new(details, "mtu",
				    json_integer(family == AF_INET ? word & UINT16_MAX : word));
	return (struct response){
		.status =
			meaning->status == STATUS_REPLY && !is_udp ? STATUS_ERROR : meaning->status,
		.tunnelled = reply->tunnelled,
		.details = details,
	};
}

static json_t *mapping_json(const struct lsp_mapping *mapping)
{
	json_t *labels = json_array();

	for (unsigned int i = 0; i < mapping->labels.count; i++)
		json_array_append_new(labels,
				      json_integer(mapping->labels.entries[i] >> LABEL_SHIFT));
	return json_pack("{so si so}", "address", address_json(&mapping->address), "mtu",
			 mapping->mtu, "labels", labels);
}

/* RFC 8029 §4.2: an explicit null under the last segment leads no further. */
static bool is_last_segment(const struct lsp_message *request, unsigned int depth)
{
	for (unsigned int under = 1; under < depth; under++)
		if (under >= request->fec_count ||
		    !fec_is_null(&request->fecs[request->fec_count - under]))
			return false;
	return true;
}

static enum status status_of(const struct lsp_message *reply, const struct lsp_message *request)
{
	uint8_t code = reply->code;

	if (code == RETURN_EGRESS)
		return is_last_segment(request, reply->subcode) ? STATUS_REPLY : STATUS_TRANSIT;
	return code == RETURN_SWITCHED || code == RETURN_FEC_CHANGE ||
			       code == RETURN_UPSTREAM_UNKNOWN ?
		       STATUS_TRANSIT :
		       STATUS_ERROR;
}

struct response response_to_lsp(const struct lsp_message *reply, const struct lsp_message *request)
{
	json_t *downstream = json_array();

	for (unsigned int i = 0; i < reply->mapping_count; i++)
		json_array_append_new(downstream, mapping_json(&reply->mappings[i]));
	return (struct response){
		.status = status_of(reply, request),
		.lsp = reply,
		.details = json_pack("{ss si si so}", "message", return_code_text(reply->code),
				     "return_code", reply->code, "return_subcode", reply->subcode,
				     "downstream", downstream),
	};
}

const char *status_name(enum status status)
{
	static const char *const names[] = { "reply", "transit", "error", "unsent", "timeout" };

	return names[status];
}
