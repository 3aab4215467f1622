// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* When traceroute sends, and what it learns from each hop for the next. */
#include "oam/lsp_verdict.h"
#include "oam/prober.h"

struct traceroute {
	struct prober prober;
	struct probe_marks marks;
	unsigned int waiting; /* labels at the bottom that no hop has yet had on top */
	bool told;	      /* whether any hop has reported the depth of the stack */
	bool ended;
	bool learned; /* a reply from this hop has updated the request */
};

/*
 * RFC 8029 §4.6 and RFC 8287 §7.1. A pushed FEC becomes Nil, since this node may not know how to
 * encode its type. The stack never runs empty.
 */
static void change_fecs(struct lsp_message *request, unsigned int pops, unsigned int pushes)
{
	unsigned int kept = request->fec_count - MIN(pops, request->fec_count - !pushes);

	pushes = MIN(pushes, MAX_FECS - kept);
	memmove(request->fecs + pushes, request->fecs + request->fec_count - kept,
		kept * sizeof(struct fec));
	for (unsigned int i = 0; i < pushes; i++)
		request->fecs[i] = (struct fec){ .type = FEC_NIL };
	request->fec_count = pushes + kept;
}

/* RFC 8029 §4.8: after a silent hop, requests ask for no validation until a mapping comes again. */
static void follow_lsp(struct lsp_message *request, const struct lsp_message *reply)
{
	request->mappings[0] = mapping_to_all_routers(request->mappings->address.family);
	if (!reply) {
		request->flags &= ~LSP_VALIDATE;
		return;
	}
	if (reply->mapping_count)
		request->flags |= LSP_VALIDATE;
	if (reply->mapping_count == 1) {
		request->mappings[0] = reply->mappings[0];
		request->mappings->pops = request->mappings->pushes = 0;
		request->mappings->multipath = (struct multipath){};
	}
	change_fecs(request, reply->code == RETURN_EGRESS ? 1 : reply->mappings->pops,
		    reply->mappings->pushes);
}

/* `depth` is that of the label which this hop switched. A repair may have made the stack deeper. */
static void note_depth(struct traceroute *trace, unsigned int depth)
{
	trace->waiting = MIN(depth - 1, trace->told ? trace->waiting : MAX_STACK_DEPTH);
	trace->told = true;
	memset(trace->marks.hops_before, trace->marks.hops, trace->waiting);
}

static void wake(struct prober *prober)
{
	struct traceroute *trace = (struct traceroute *)prober;

	trace->marks.hops = MAX(trace->marks.hops + 1U, prober->options->first_hop);
	trace->learned = false;
	for (uint32_t i = 0; i < prober->options->queries; i++)
		prober_send(prober, trace->marks);
}

static void hear(struct prober *prober, const struct response *response)
{
	struct traceroute *trace = (struct traceroute *)prober;
	bool is_last = !g_hash_table_size(prober->pending);

	trace->ended |= response->status != STATUS_TRANSIT && response->status != STATUS_TIMEOUT;
	/*
	 * The inner probe then expires at the first hop that is not known to be within the tunnel.
	 */
	if (response->tunnelled)
		trace->marks.tunnel_hops = trace->marks.hops;
	if (response->lsp && response->lsp->subcode && response->status == STATUS_TRANSIT)
		note_depth(trace, response->lsp->subcode);
	if (prober->form.kind == PROBE_LSP && !trace->learned && (response->lsp || is_last)) {
		follow_lsp(&prober->form.request, response->lsp);
		trace->learned = true;
	}
	if (!is_last)
		return;
	if (trace->ended || trace->marks.hops >= prober->options->max_hops)
		prober_finish(prober);
	else
		prober_wake_in(prober, 0);
}

const struct tool traceroute_tool = {
	.size = sizeof(struct traceroute),
	.is_trace = true,
	.wake = wake,
	.hear = hear,
};
