// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* When ping sends, and when it stops. */
#include "oam/prober.h"

struct ping {
	struct prober prober;
	int64_t began; /* milliseconds on the monotonic clock */
	uint32_t replies;
	bool is_last_wait; /* it ends at the deadline */
};

/* As in ping(8), a deadline turns the count into one of replies. */
static bool has_sent_all(const struct ping *ping)
{
	const struct probe_options *options = ping->prober.options;

	return options->count &&
	       (options->deadline_ms ? ping->replies : ping->prober.sent) >= options->count;
}

static void wake(struct prober *prober)
{
	const struct probe_options *options = prober->options;
	struct ping *ping = (struct ping *)prober;
	int64_t now = g_get_monotonic_time() / 1000, left = INT64_MAX;

	ping->began = ping->began ?: now;
	if (options->deadline_ms)
		left = ping->began + options->deadline_ms - now;
	if (left <= 0 || ping->is_last_wait) {
		prober_finish(prober);
		return;
	}
	prober_send(prober,
		    (struct probe_marks){
			    .hops = options->hop_limit ?:
					    (prober->form.kind == PROBE_LSP ? UINT8_MAX : 0),
		    });
	ping->is_last_wait = left <= options->interval_ms;
	if (!has_sent_all(ping))
		prober_wake_in(prober, MIN(left, options->interval_ms));
}

static void hear(struct prober *prober, const struct response *response)
{
	struct ping *ping = (struct ping *)prober;

	ping->replies += response->status == STATUS_REPLY;
	if (has_sent_all(ping) &&
	    (prober->options->deadline_ms || !g_hash_table_size(prober->pending)))
		prober_finish(prober);
}

const struct tool ping_tool = { .size = sizeof(struct ping), .wake = wake, .hear = hear };
