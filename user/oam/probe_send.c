// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/probe_send.h"

#include "base/collections.h"
#include "base/error.h"
#include "dataplane/exchange.h"
#include "dataplane/fib/installer.h"
#include "dataplane/sr/hmac.h"
#include "oam/headers.h"
#include "slowpath/checksum.h"
#include "slowpath/hold.h"
#include "slowpath/send.h"

/* Of struct layer: the outermost first, and the probe last. */
static GArray *layers_of(struct punt *punt)
{
	GArray *layers = g_array_new(false, false, sizeof(struct layer));
	struct layer layer = { punt->type, punt->packet, punt->len };

	do
		g_array_append_val(layers, layer);
	while (layer_enter(&layer));
	return layers;
}

static bool is_ip6(const struct layer *layer)
{
	return layer->ethertype == htons(ETHERTYPE_IP6);
}

static size_t srh_in(const struct layer *layer)
{
	struct ip_packet packet;

	return ip_packet_parse(&packet, layer->ethertype, layer->bytes, layer->len) ?
		       srh_offset(&packet) :
		       0;
}

/*
 * Removes the probe's IPv6 header, so that the tunnel's header and SRH become its own. Unlike an
 * inserted SRH, such an SRH can be reduced or signed.
 */
static void adopt_outer_header(struct punt *punt)
{
	g_autoptr(GArray) layers = layers_of(punt);
	struct layer *first = (struct layer *)layers->data, *probe = first + layers->len - 1;
	size_t srh;

	if (probe == first || !is_ip6(probe - 1))
		return;
	srh = srh_in(probe - 1);
	probe[-1].bytes[srh ?: offsetof(struct ip6, next_header)] =
		probe->bytes[offsetof(struct ip6, next_header)];
	for (struct layer *outer = first; outer < probe; outer++)
		if (is_ip6(outer))
			store_be16(outer->bytes + offsetof(struct ip6, payload_length),
				   outer->len - 2 * sizeof(struct ip6));
	memmove(probe->bytes, probe->bytes + sizeof(struct ip6), probe->len - sizeof(struct ip6));
	punt->len -= sizeof(struct ip6);
}

static void set_hops(const struct layer *layer, uint8_t hops)
{
	if (is_ip6(layer)) {
		layer->bytes[offsetof(struct ip6, hop_limit)] = hops;
	} else if (layer->ethertype == htons(ETHERTYPE_IP4)) {
		layer->bytes[offsetof(struct ip4, ttl)] = hops;
		ip4_set_checksum(layer->bytes);
	} else {
		for (size_t end = label_stack_len(layer->bytes, layer->len); end; end -= LABEL_SIZE)
			if (layer->bytes[end - 1]) /* an entropy label's stays zero */
				layer->bytes[end - 1] = hops;
	}
}

/*
 * RFC 8287 §7.5: in the pipe model a pop does not copy the TTL down, so each label is given the TTL
 * that would be left when it comes to the top.
 */
static void stagger_labels(const struct layer *layer, const struct probe_marks *marks)
{
	size_t end = label_stack_len(layer->bytes, layer->len);

	for (size_t i = 0; i < MAX_STACK_DEPTH && end > LABEL_SIZE; i++, end -= LABEL_SIZE)
		if (layer->bytes[end - 1])
			layer->bytes[end - 1] -= marks->hops_before[i];
}

/* A UDP tunnel is one hop of an LSP, so the TTL that counts is that of the labels in it. */
static bool limit_in_udp_tunnel(const struct layer *tunnel, const struct probe_marks *marks)
{
	struct ip_packet outer;

	if (!ip_packet_parse(&outer, tunnel->ethertype, tunnel->bytes, tunnel->len) ||
	    !ip_packet_is_mpls_in_udp(&outer))
		return false;
	set_hops(tunnel + 1, marks->hops);
	stagger_labels(tunnel + 1, marks);
	udp_tunnel_fit(&outer, tunnel->bytes + outer.upper);
	return true;
}

static void limit_hops(const GArray *layers, const struct probe_marks *marks)
{
	struct layer *first = (struct layer *)layers->data, *probe = first + layers->len - 1;

	if (probe != first && !(marks->only_labels && limit_in_udp_tunnel(first, marks)))
		set_hops(first, marks->hops);
	if (first->ethertype == htons(ETHERTYPE_LABELS))
		stagger_labels(first, marks);
	if (!marks->only_labels)
		set_hops(probe, marks->hops - (probe != first ? marks->tunnel_hops : 0));
}

/* An HMAC covers the flags, so the SRH is signed again. */
static void set_o_flag(const struct layer *layer, size_t offset)
{
	uint8_t *place = layer->bytes + offset;
	size_t len = extension_length(place[offsetof(struct srh, hdr_ext_len)]);
	g_autofree struct srh *srh = g_memdup2(place, len);
	const struct hmac_tlv *tlv = (void *)&srh->segment_list[srh->last_entry + 1];
	uint8_t bare_len = 2 * (srh->last_entry + 1);
	const struct key *key = srh->hdr_ext_len > bare_len ?
					model_key(installed_model(), ntohl(tlv->key_id)) :
					NULL;
	union ip6_addr source;

	srh->flags |= SRH_FLAG_OAM;
	if (key) {
		memcpy(&source, layer->bytes + offsetof(struct ip6, source), sizeof(source));
		srh->hdr_ext_len = bare_len;
		hmac_sign(srh, &source, key);
	}
	memcpy(place, srh, len);
}

static bool amend(struct punt *punt, const struct probe_marks *marks, GError **error)
{
	g_autoptr(GArray) layers = layers_of(punt);
	bool flagged = false;

	if (marks->hops)
		limit_hops(layers, marks);
	if (!marks->o_flag)
		return true;
	array_for_each(struct layer, layer, layers) {
		size_t srh = srh_in(layer);

		if (srh)
			set_o_flag(layer, srh);
		flagged |= srh != 0;
	}
	return flagged || refuse(error, "the probe has no SRH to carry the O-flag");
}

static bool refuse_dropped(const struct injection *done, GError **error)
{
	if (done->reason == REASON_TOO_BIG)
		return refuse(error, "message too long, mtu=%u", done->detail);
	return refuse(error, "%s: %s", drop_reasons[done->reason].name,
		      drop_reasons[done->reason].meaning);
}

bool probe_send(const struct probe_path *probe_path, const struct probe_marks *marks,
		const GByteArray *packet, GError **error)
{
	struct eth eth = { .type = ethertype_of(probe_path->destination.family) };
	g_autoptr(GByteArray) frame = g_byte_array_new();
	g_autofree struct punt *punt = NULL;
	struct injection done = {
		.table = probe_path->table,
		.next = probe_path->node ? probe_path->node->ref : 0,
		.unfinished = true,
	};

	g_byte_array_append(frame, (uint8_t *)&eth, sizeof(eth));
	g_byte_array_append(frame, packet->data, packet->len);
	done = exchange_inject(done, frame);
	if (done.reason && done.reason < REASON_COUNT &&
	    (done.reason != REASON_TOO_BIG || !probe_path->own_srh))
		return refuse_dropped(&done, error);
	if (done.reason >= REASON_COUNT && done.reason != PUNT_NEIGHBOR)
		return true; /* this node answers it itself */

	punt = g_malloc(sizeof(*punt) + frame->len);
	*punt = (struct punt){ .flags = PUNT_ORIGINATED,
			       .type = done.type,
			       .len = frame->len - sizeof(eth),
			       .to = done.to };
	memcpy(punt->packet, frame->data + sizeof(eth), punt->len);
	if (done.local) {
		send_to_self((int)done.ifindex, &probe_path->destination, punt->packet, punt->len);
		return true;
	}
	if (probe_path->own_srh)
		adopt_outer_header(punt);
	/* The pipeline's check of the MTU included the header that has just been removed. */
	if (done.reason == REASON_TOO_BIG && punt->len > done.detail)
		return refuse_dropped(&done, error);
	if (!amend(punt, marks, error))
		return false;
	hold_or_send(punt);
	return true;
}
