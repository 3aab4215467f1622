// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/initiator.h"

#include "monitor/sbfd.h"
#include "monitor/thread.h"

/* Times are in microseconds. */
enum {
	SLOW_INTERVAL = G_USEC_PER_SEC, /* RFC 5880 §6.8.3, and RFC 7880 §7.3.3 */
	START_INTERVAL = SBFD_START_TIME / 5,
};

struct initiator {
	struct session session;
	uint32_t discriminator;
	enum sbfd_verdict verdict;
	bool admin_down; /* in the last answer */
	bool polled;
	uint32_t configured; /* the interval in milliseconds, as of the last probe */
	uint32_t remote_min_rx;
	unsigned int unanswered;
	int64_t last_sent;
	int64_t last_answered;
	int64_t patient_until; /* no failure is declared before this time */
	int64_t held_until;
	uint64_t failures;
};

static bool is_up(const struct initiator *initiator)
{
	return initiator->verdict >= SBFD_HOLDING && !initiator->admin_down;
}

static uint32_t desired_interval(const struct initiator *initiator)
{
	uint32_t configured = initiator->session.settings.interval * 1000;

	if (initiator->verdict == SBFD_STARTING)
		return MIN(configured, START_INTERVAL);
	return is_up(initiator) ? configured : MAX(configured, SLOW_INTERVAL);
}

static uint32_t interval_of(const struct initiator *initiator)
{
	return MAX(desired_interval(initiator), initiator->remote_min_rx);
}

/* RFC 5880 §6.8.7 */
static void schedule(struct initiator *initiator)
{
	int most = initiator->session.settings.multiplier == 1 ? 90 : 100;

	session_schedule(&initiator->session,
			 (int64_t)interval_of(initiator) * g_random_int_range(75, most + 1) / 100);
}

static void set_verdict(struct initiator *initiator, enum sbfd_verdict verdict)
{
	if (initiator->verdict != verdict)
		thread_tell();
	initiator->verdict = verdict;
}

static int64_t detection_time(const struct initiator *initiator)
{
	return (int64_t)interval_of(initiator) * initiator->session.settings.multiplier;
}

/*
 * A failure needs both enough unanswered probes and enough time. Probes are counted so that a time
 * in which this thread did not run is no failure. Time is measured because jitter can put two
 * probes between two answers that are merely late.
 */
static void detect(struct initiator *initiator, int64_t now)
{
	if (initiator->verdict == SBFD_DOWN || now < initiator->patient_until ||
	    initiator->unanswered < initiator->session.settings.multiplier ||
	    now < initiator->last_answered + detection_time(initiator))
		return;
	initiator->failures += initiator->verdict != SBFD_STARTING;
	initiator->remote_min_rx = 0;
	set_verdict(initiator, SBFD_DOWN);
}

static void begin(struct initiator *initiator)
{
	/* Its port makes it unique here; the rest makes it hard to guess. */
	initiator->discriminator = g_random_int() << 16 | initiator->session.udp.port;
	initiator->configured = UINT32_MAX;
}

/* §7.3.3: after the probes speed up, the answers take a round trip to do the same. */
static void be_patient(struct initiator *initiator, int64_t until)
{
	initiator->patient_until = MAX(initiator->patient_until, until);
}

/* §7.3.2 */
static struct sbfd next_probe(const struct initiator *initiator)
{
	bool expired = initiator->verdict == SBFD_DOWN && initiator->failures;

	return (struct sbfd){
		.diagnostic = expired ? BFD_TIME_EXPIRED : BFD_NO_DIAGNOSTIC,
		.state = is_up(initiator) ? BFD_UP : BFD_DOWN,
		.flags = BFD_DEMAND | (initiator->polled ? BFD_FINAL : 0),
		.detect_mult = initiator->session.settings.multiplier,
		.my_discriminator = initiator->discriminator,
		.your_discriminator = initiator->session.settings.remote_discriminator,
		.desired_min_tx = desired_interval(initiator),
	};
}

static void probe(struct session *session, uint8_t *payload)
{
	struct initiator *initiator = (struct initiator *)session;
	struct sbfd packet;

	initiator->last_sent = g_get_monotonic_time();
	if (!initiator->discriminator)
		begin(initiator);
	if (session->settings.interval < initiator->configured)
		be_patient(initiator, initiator->last_sent + SBFD_START_TIME);
	initiator->configured = session->settings.interval;
	detect(initiator, initiator->last_sent);
	packet = next_probe(initiator);
	sbfd_write(&packet, payload);
	initiator->polled = false;
	initiator->unanswered++;
	schedule(initiator);
}

static void take_in(struct initiator *initiator, const struct sbfd *packet, int64_t now)
{
	enum sbfd_verdict reached = packet->state == BFD_UP ? SBFD_UP : SBFD_ADMIN_DOWN;

	if (initiator->verdict == SBFD_DOWN && initiator->failures)
		initiator->held_until = now + initiator->session.settings.hold_down * INT64_C(1000);
	if (initiator->verdict == SBFD_STARTING)
		initiator->patient_until = 0;
	initiator->unanswered = 0;
	initiator->last_answered = now;
	initiator->admin_down = packet->state == BFD_ADMIN_DOWN;
	initiator->polled = packet->flags & BFD_POLL;
	initiator->remote_min_rx = MIN(packet->required_min_rx, MAX_PROBE_INTERVAL * 1000);
	set_verdict(initiator, now < initiator->held_until ? SBFD_HOLDING : reached);
}

static bool answer(struct session *session, const struct datagram *datagram)
{
	struct initiator *initiator = (struct initiator *)session;
	uint32_t before = interval_of(initiator);
	int64_t now = g_get_monotonic_time();
	struct sbfd packet;

	if (!sbfd_parse(&packet, datagram->payload, datagram->len) || packet.flags & BFD_DEMAND ||
	    packet.your_discriminator != initiator->discriminator ||
	    packet.my_discriminator != session->settings.remote_discriminator ||
	    (packet.state != BFD_UP && packet.state != BFD_ADMIN_DOWN))
		return false;
	take_in(initiator, &packet, now);
	if (interval_of(initiator) < before)
		be_patient(initiator,
			   now + (now - initiator->last_sent) + detection_time(initiator));
	if (interval_of(initiator) != before)
		schedule(initiator);
	return true;
}

const struct session_type initiator_type = {
	.size = sizeof(struct initiator),
	.payload_size = SBFD_SIZE,
	.probe = probe,
	.answer = answer,
};

struct sbfd_report initiator_report(const struct session *session)
{
	const struct initiator *initiator = (const struct initiator *)session;
	LOCK_UNTIL_RETURN();

	return (struct sbfd_report){ initiator->verdict, initiator->discriminator,
				     interval_of(initiator), initiator->failures, session->counts };
}
