// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/prober.h"

#include "base/error.h"
#include "command/protocol.h"
#include "oam/headers.h"

enum {
	MAX_PROBERS = 64,
	USEC_PER_MSEC = 1000,
};

struct probe {
	struct prober *prober;
	uint32_t sequence;
	uint8_t hops;
	int64_t sent_at; /* microseconds since 1970 */
	GError *unsent;
	struct event *deadline;
};

static unsigned int probers;

static void *key_of(uint32_t sequence)
{
	return GUINT_TO_POINTER(sequence & UINT16_MAX);
}

static void probe_free(void *data)
{
	struct probe *probe = data;

	g_clear_error(&probe->unsent);
	event_free(probe->deadline);
	g_free(probe);
}

static void set_timer(struct event *timer, uint32_t milliseconds)
{
	struct timeval wait = { milliseconds / 1000, (long)(milliseconds % 1000) * USEC_PER_MSEC };

	evtimer_add(timer, &wait);
}

static void tell(const struct prober *prober, json_t *event)
{
	prober->audience.event(prober->audience.context, event);
}

static void settle(struct probe *probe, struct response response)
{
	struct prober *prober = probe->prober;
	json_t *event =
		json_pack("{ss sI ss}", "type", "probe", "sequence", (json_int_t)probe->sequence,
			  "status", status_name(response.status));

	if (prober->tool->is_trace)
		json_object_set_new(event, "hop", json_integer(probe->hops));
	json_object_update_new(event, response.details);
	tell(prober, event);
	g_hash_table_remove(prober->pending, key_of(probe->sequence));
	prober->tool->hear(prober, &response);
}

static void on_deadline(G_GNUC_UNUSED evutil_socket_t fd, G_GNUC_UNUSED short what, void *data)
{
	struct probe *probe = data;
	struct response response = { .status = STATUS_TIMEOUT };

	if (probe->unsent) {
		response.status = STATUS_UNSENT;
		response.details =
			json_pack("{so}", "message", protocol_text(probe->unsent->message));
	}
	settle(probe, response);
}

static void take_answer(struct prober *prober, uint32_t sequence, const struct reception *reception,
			struct response response)
{
	struct probe *probe = g_hash_table_lookup(prober->pending, key_of(sequence));

	if (!probe || probe->unsent) {
		json_decref(response.details);
		return;
	}
	json_object_update_new(response.details,
			       json_pack("{so sI si si}", "from", address_json(&reception->from),
					 "rtt_us", MAX(reception->when - probe->sent_at, 0), "ttl",
					 reception->hop_limit, "bytes", (int)reception->len));
	settle(probe, response);
}

static void on_reception(const struct reception *reception, void *context)
{
	struct prober *prober = context;
	enum probe_kind kind = prober->form.kind;
	struct lsp_message lsp;
	struct icmp_reply icmp;
	uint32_t sequence;

	if (reception->is_icmp) {
		if (icmp_reply_parse(&icmp, reception->from.family, reception->bytes,
				     reception->len) &&
		    probe_recognise(&prober->form, &icmp, &sequence))
			take_answer(
				prober, sequence, reception,
				response_to_icmp(&icmp, reception->from.family, kind == PROBE_UDP));
	} else if (kind == PROBE_LSP && lsp_message_parse(&lsp, reception->bytes, reception->len) &&
		   lsp.type == LSP_REPLY && lsp.handle == prober->form.request.handle) {
		take_answer(prober, lsp.sequence, reception,
			    response_to_lsp(&lsp, &prober->form.request));
	}
}

void prober_send(struct prober *prober, struct probe_marks marks)
{
	struct probe *probe = g_new(struct probe, 1);
	g_autoptr(GByteArray) packet = NULL;
	g_auto(probe_path_t) probe_path = {};

	*probe = (struct probe){
		.prober = prober,
		.sequence = ++prober->sent,
		.hops = marks.hops,
		.deadline = evtimer_new(event_get_base(prober->alarm), on_deadline, probe),
	};
	g_hash_table_insert(prober->pending, key_of(probe->sequence), probe);
	marks.only_labels = prober->form.kind == PROBE_LSP;
	marks.o_flag = prober->options->o_flag;

	tell(prober, json_pack("{ss}", "type", "sent"));
	if (probe_path_build(&probe_path, prober->options,
			     prober->tool->is_trace ? 0 : prober->sent - 1, &probe->unsent)) {
		packet = probe_build(&prober->form, &probe_path, probe->sequence);
		probe->sent_at = g_get_real_time();
		probe_send(&probe_path, &marks, packet, &probe->unsent);
	}
	set_timer(probe->deadline, probe->unsent ? 0 : prober->options->wait_ms);
}

static void on_alarm(G_GNUC_UNUSED evutil_socket_t fd, G_GNUC_UNUSED short what, void *data)
{
	struct prober *prober = data;

	if (prober->start)
		tell(prober, g_steal_pointer(&prober->start));
	if (prober->over)
		prober->audience.over(prober->audience.context);
	else
		prober->tool->wake(prober);
}

void prober_wake_in(struct prober *prober, uint32_t milliseconds)
{
	set_timer(prober->alarm, milliseconds);
}

void prober_finish(struct prober *prober)
{
	prober->over = true;
	g_hash_table_remove_all(prober->pending);
	prober_wake_in(prober, 0);
}

struct prober *prober_start(struct event_base *loop, const struct tool *tool,
			    const struct probe_options *options, struct audience audience,
			    GError **error)
{
	g_autofree struct prober *prober = g_malloc0(tool->size);
	g_auto(probe_path_t) probe_path = {};

	if (probers == MAX_PROBERS) {
		error_set(error, ERROR_REFUSED, "too many pings and traceroutes: the limit is %d",
			  MAX_PROBERS);
		return NULL;
	}
	if (!probe_path_build(&probe_path, options, 0, error))
		return NULL;
	*prober = (struct prober){ .tool = tool, .options = options, .audience = audience };
	prober->inbox = inbox_open(loop, probe_path.source.family, on_reception, prober, error);
	if (!prober->inbox)
		return NULL;

	probers++;
	probe_form_init(&prober->form, options, tool->is_trace, &probe_path,
			inbox_port(prober->inbox));
	prober->pending = g_hash_table_new_full(NULL, NULL, NULL, probe_free);
	prober->start = json_pack("{ss so so}", "type", "start", "destination",
				  address_json(&probe_path.destination), "source",
				  address_json(&probe_path.source));
	prober->alarm = evtimer_new(loop, on_alarm, prober);
	prober_wake_in(prober, 0);
	return g_steal_pointer(&prober);
}

void prober_free(struct prober *prober)
{
	probers--;
	json_decref(prober->start);
	g_hash_table_unref(prober->pending);
	event_free(prober->alarm);
	inbox_close(prober->inbox);
	g_free(prober);
}
