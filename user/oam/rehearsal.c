// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/rehearsal.h"

#include "dataplane/exchange.h"
#include "slowpath/build.h"

/* It has no payload and its labels do not expire, so it can never cause a reply itself. */
static GByteArray *frame_of(const struct label_stack *labels, const struct ip_packet *request,
			    const struct addr *destination)
{
	struct ip_header header = { .source = request->source,
				    .destination = *destination,
				    .hop_limit = UINT8_MAX };
	GByteArray *frame = udp_packet_build(header, load_be16(request->bytes + request->upper),
					     LSP_PING_PORT, "", 0);
	struct eth eth = { .type = htons(ETHERTYPE_LABELS) };

	if (request->family == AF_INET6) /* the flow label */
		memcpy(frame->data, request->bytes, sizeof(uint32_t));
	for (unsigned int i = labels->count; i--;)
		g_byte_array_prepend(
			frame, (uint8_t *)&(uint32_t){ htonl(labels->entries[i] | LABEL_TTL) },
			LABEL_SIZE);
	return g_byte_array_prepend(frame, (uint8_t *)&eth, sizeof(eth));
}

bool rehearse_request(struct rehearsal *left, const struct fwd_node *node,
		      const struct label_stack *labels, const struct ip_packet *request,
		      const struct addr *destination)
{
	g_autoptr(GByteArray) frame = frame_of(labels, request, destination);
	struct injection done = exchange_inject((struct injection){ .table = TABLE_MAIN,
								    .next = node->ref,
								    .rehearsal = true,
								    .unfinished = true },
						frame);
	const uint8_t *stack = frame->data + sizeof(struct eth);

	if (done.local || (done.reason && done.reason != PUNT_NEIGHBOR))
		return false;
	*left = (struct rehearsal){ .to = exchange_next_hop(&(struct punt){ .to = done.to }) };
	if (done.type == htons(ETHERTYPE_LABELS))
		left->labels = label_stack_read(
			stack, label_stack_len(stack, frame->len - sizeof(struct eth)));
	return true;
}
