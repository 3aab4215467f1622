// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/probe_packet.h"

#include <netinet/ip_icmp.h>

#include "base/ntp.h"
#include "oam/lsp_verdict.h"
#include "slowpath/build.h"

enum {
	LSP_SEQUENCE_ENDS = 16
};

/* RFC 8029 §4.3. Where the path forks, the next hop is not known beforehand. */
static struct lsp_mapping first_mapping(const struct probe_path *probe_path)
{
	g_autoptr(GArray) downstreams = downstreams_of(probe_path->node);

	if (downstreams->len != 1)
		return mapping_to_all_routers(probe_path->source.family);
	return mapping_to(&g_array_index(downstreams, struct downstream, 0), NULL, 0);
}

/* RFC 8029 §3.2.17: a Nil FEC has the label that it stands for. */
static void label_nil_fecs(struct lsp_message *request, const struct probe_path *probe_path)
{
	struct downstream sent = downstream_labels(probe_path->node);
	unsigned int left = request->fec_count;

	for (unsigned int i = sent.count; left && i--;) {
		struct fec *fec = &request->fecs[left - 1];
		bool is_nil = fec->type == FEC_NIL;

		if (!downstream_has_segment(&sent, i) &&
		    !(is_nil && sent.labels[i] == LABEL_ROUTER_ALERT))
			continue;
		if (is_nil)
			fec->label = sent.labels[i];
		left--;
	}
}

void probe_form_init(struct probe_form *form, const struct probe_options *options, bool is_trace,
		     const struct probe_path *probe_path, uint16_t id)
{
	struct lsp_message *request = &form->request;

	*form = (struct probe_form){ is_trace && !options->icmp ? PROBE_UDP : PROBE_ECHO, options,
				     .id = id };
	if (!options->fecs->len)
		return;
	form->kind = PROBE_LSP;
	request->type = LSP_REQUEST;
	request->flags = LSP_VALIDATE;
	request->reply_mode = REPLY_UDP;
	request->handle = g_random_int();
	request->fec_count = options->fecs->len;
	memcpy(request->fecs, options->fecs->data, request->fec_count * sizeof(struct fec));
	label_nil_fecs(request, probe_path);
	if (is_trace)
		request->mappings[request->mapping_count++] = first_mapping(probe_path);
}

/* A Pad TLV lengthens the request to `size`, rounded up to a multiple of four. */
static GByteArray *build_request(const struct probe_form *form, const struct probe_path *probe_path,
				 uint32_t sequence, uint8_t *filler)
{
	struct lsp_message request = form->request;
	GByteArray *bare;
	size_t len;

	if (!request.mapping_count) /* a ping takes a policy's lists in turn */
		label_nil_fecs(&request, probe_path);
	request.sequence = sequence;
	request.sent = ntp_timestamp(g_get_real_time() * 1000);
	bare = lsp_message_build(&request);
	len = bare->len + sizeof(uint32_t);
	if (form->options->size <= MAX(len, DEFAULT_PROBE_SIZE))
		return bare;
	g_byte_array_unref(bare);
	*filler = PAD_DROP;
	request.pad = (struct span){ filler, form->options->size - len };
	return lsp_message_build(&request);
}

GByteArray *probe_build(const struct probe_form *form, const struct probe_path *probe_path,
			uint32_t sequence)
{
	const struct probe_options *options = form->options;
	g_autofree uint8_t *filler = g_malloc(options->size + 1);
	g_autoptr(GByteArray) request = NULL;
	struct ip_header header = {
		.source = probe_path->source,
		.destination = probe_path->destination,
		.traffic_class = options->traffic_class,
		.dont_fragment = true,
	};
	struct icmp_header echo = {
		.type = probe_path->source.family == AF_INET ? ICMP_ECHO : ICMPV6_ECHO,
		.word = htonl((uint32_t)form->id << 16 | (sequence & UINT16_MAX)),
	};

	for (size_t i = 0; i < options->size; i++)
		filler[i] = i;
	if (form->kind == PROBE_ECHO)
		return icmp_packet_build(header, echo, filler, options->size);
	if (form->kind == PROBE_UDP)
		return udp_packet_build(header, form->id, options->port + sequence - 1, filler,
					options->size);
	header.hop_limit = 1;
	header.router_alert = true;
	request = build_request(form, probe_path, sequence, filler);
	return udp_packet_build(header, form->id, LSP_PING_PORT, request->data, request->len);
}

bool probe_recognise(const struct probe_form *form, const struct icmp_reply *reply,
		     uint32_t *sequence)
{
	if (reply->id != form->id || (reply->protocol == NEXT_UDP) == (form->kind == PROBE_ECHO))
		return false;
	if (form->kind == PROBE_ECHO)
		*sequence = reply->number;
	else if (form->kind == PROBE_UDP)
		*sequence = reply->number - form->options->port + 1;
	else if (reply->payload.len >= LSP_SEQUENCE_ENDS)
		*sequence = load_be16(reply->payload.bytes + LSP_SEQUENCE_ENDS - sizeof(uint16_t));
	else
		return false;
	return true;
}
