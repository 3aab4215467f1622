// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/sender.h"

#include "base/ntp.h"
#include "monitor/stamp.h"
#include "monitor/thread.h"

enum {
	/* Milliseconds after which an unanswered test packet counts as lost. */
	TIMEOUT = 1000,
	WINDOW = 128,
};
_Static_assert(WINDOW > TIMEOUT / MIN_PROBE_INTERVAL, "it holds all that may be under way");

struct sender {
	struct session session;
	uint32_t oldest, next;	 /* the sequence numbers in the window */
	int64_t sent_at[WINDOW]; /* 0 once it is answered */
	struct stamp_report report;
};

static void expire(struct sender *sender, int64_t now)
{
	for (; sender->oldest != sender->next; sender->oldest++) {
		int64_t sent_at = sender->sent_at[sender->oldest % WINDOW];

		if (sender->next - sender->oldest < WINDOW &&
		    now - sent_at < TIMEOUT * INT64_C(1000000))
			return;
		sender->report.lost += sent_at != 0;
	}
}

static void probe(struct session *session, uint8_t *payload)
{
	struct sender *sender = (struct sender *)session;
	int64_t now;

	session_schedule(session, session->settings.stamp_interval * INT64_C(1000));
	now = clock_read(CLOCK_REALTIME);
	expire(sender, now);
	sender->sent_at[sender->next % WINDOW] = now;
	stamp_write(payload, sender->next++, now);
}

static void note_delay(struct stamp_report *report, uint64_t delay, bool first)
{
	report->delay = delay;
	report->delay_sum += delay;
	report->min_delay = first ? delay : MIN(report->min_delay, delay);
	report->max_delay = MAX(report->max_delay, delay);
}

static bool answer(struct session *session, const struct datagram *datagram)
{
	struct sender *sender = (struct sender *)session;
	struct stamp_answer reflected;
	int64_t *sent_at;

	if (!stamp_parse(&reflected, datagram->payload, datagram->len) ||
	    reflected.sequence - sender->oldest >= sender->next - sender->oldest)
		return false;
	sent_at = &sender->sent_at[reflected.sequence % WINDOW];
	if (!*sent_at || reflected.timestamp != ntp_timestamp(*sent_at))
		return false;
	note_delay(&sender->report, MAX(datagram->arrived - *sent_at - reflected.residence, 0),
		   !session->counts.received);
	*sent_at = 0;
	return true;
}

const struct session_type sender_type = {
	.size = sizeof(struct sender),
	.payload_size = STAMP_SIZE,
	.timed = true,
	.probe = probe,
	.answer = answer,
};

struct stamp_report sender_report(const struct session *session)
{
	LOCK_UNTIL_RETURN();
	struct stamp_report report = ((const struct sender *)session)->report;

	report.counts = session->counts;
	return report;
}
