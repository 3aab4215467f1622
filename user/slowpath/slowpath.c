// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/slowpath.h"

#include <bpf/libbpf.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/error.h"
#include "base/log.h"
#include "base/rate.h"
#include "dataplane/exchange.h"
#include "dataplane/sr/pmtu.h"
#include "slowpath/fragment.h"
#include "slowpath/hold.h"
#include "slowpath/icmp.h"
#include "slowpath/offloaded.h"
#include "slowpath/punt.h"
#include "slowpath/reassembly.h"
#include "slowpath/reentry.h"
#include "slowpath/send.h"
#include "slowpath/too_big.h"

enum {
	/* Packets in one turn, after which the daemon's other work gets to run. */
	TURN = 64
};

static struct {
	int ring_fd;
	struct ring_buffer *ring;
	struct event *readable;
	struct event *ticker;
	unsigned int turn_left;
	punt_handler *oam;
} slow = { .ring_fd = -1 };

static void forward(const struct punt *punt)
{
	if (punt->reason == PUNT_NEIGHBOR) {
		hold_or_send(punt);
	} else if (fragment(punt, hold_or_send)) {
		slow_path_counts.fragmented++;
	} else {
		exchange_count_drop(punt->port, REASON_TOO_BIG);
		icmp_report(punt, REASON_TOO_BIG);
	}
}

/* RFC 8754 §2.1.2.1 */
static void log_hmac_failure(const struct punt *punt)
{
	static struct rate lines = { .per_second = 1, .burst = 5 };
	const struct link *link = mirror_link((int)punt->ifindex);
	struct ip_packet packet;

	if (ip_packet_parse(&packet, punt->type, punt->packet, punt->len) && rate_allows(&lines))
		log_warning("%s: dropped a packet from %s to %s: %s", link ? link->name : "?",
			    addr_text(&packet.source).s, addr_text(&packet.destination).s,
			    drop_reasons[punt->reason].meaning);
}

/*
 * Whether a GSO packet was dropped only for want of the replication device, which must segment it
 * before its frames can be fragmented.
 */
static bool lacked_replicator(const struct punt *punt)
{
	return punt->reason == REASON_TOO_BIG && punt->flags & PUNT_PARTIAL &&
	       punt->own_type == htons(ETHERTYPE_IP6) &&
	       punt->detail < IP6_MIN_MTU + (size_t)punt->pushed;
}

static void report(struct punt *punt)
{
	if (lacked_replicator(punt))
		exchange_replicator();
	if (punt->reason >= REASON_HMAC_MISSING && punt->reason <= REASON_HMAC_TOO_LONG)
		log_hmac_failure(punt);
	punt_undo_insertion(punt);
	icmp_report(punt, punt->reason);
}

/* No label says that a frame follows it, so a pseudowire's is found by what this node pushed. */
static void complete_checksum(struct punt *punt)
{
	if (punt->own_type == htons(ETHERTYPE_FRAME) && punt->pushed < punt->len)
		checksum_complete_offloaded(punt->own_type, punt->packet + punt->pushed,
					    punt->len - punt->pushed);
	else
		checksum_complete_offloaded(punt->type, punt->packet, punt->len);
}

static int on_punt(void *context G_GNUC_UNUSED, void *record, size_t size G_GNUC_UNUSED)
{
	const struct punt *in_ring = record;
	g_autofree struct punt *punt = g_memdup2(in_ring, sizeof(*in_ring) + in_ring->len);

	slow_path_counts.received++;
	if (!(punt->flags & PUNT_PARTIAL) && punt->reason >= REASON_COUNT)
		complete_checksum(punt);

	if (punt->reason < REASON_COUNT)
		report(punt);
	else if (punt->reason == PUNT_ECHO)
		icmp_answer_echo(punt);
	else if (punt->reason == PUNT_LSP_ECHO || punt->reason == PUNT_OAM_COPY)
		slow.oam(punt);
	else if (punt->reason == PUNT_REASSEMBLE)
		reassemble(punt, g_get_monotonic_time(), reentry_send);
	else if (punt->reason == PUNT_PATH_MTU)
		too_big_take(punt);
	else
		forward(punt);
	return --slow.turn_left ? 0 : -EAGAIN;
}

static void on_readable(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
			void *arg G_GNUC_UNUSED)
{
	slow.turn_left = TURN;
	ring_buffer__consume(slow.ring);
}

static void on_tick(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		    void *arg G_GNUC_UNUSED)
{
	reassembly_expire(g_get_monotonic_time());
	pmtus_expire();
}

bool slowpath_start(struct event_base *loop, punt_handler *oam, GError **error)
{
	if (!send_open(error) || !reentry_open(error) || !too_big_listen(loop, error))
		return false;
	slow.ring_fd = fcntl(exchange_ring_fd(), F_DUPFD_CLOEXEC, 0);
	slow.ring = ring_buffer__new(slow.ring_fd, on_punt, NULL, NULL);
	if (!slow.ring)
		return refuse(error, "cannot map the slow path's ring: %s", g_strerror(errno));
	slow.oam = oam;
	hold_start(loop);
	slow.readable = event_new(loop, slow.ring_fd, EV_READ | EV_PERSIST, on_readable, NULL);
	event_add(slow.readable, NULL);
	slow.ticker = event_new(loop, -1, EV_PERSIST, on_tick, NULL);
	event_add(slow.ticker, &(struct timeval){ .tv_sec = 1 });
	return true;
}

void slowpath_stop(void)
{
	g_clear_pointer(&slow.ticker, event_free);
	g_clear_pointer(&slow.readable, event_free);
	g_clear_pointer(&slow.ring, ring_buffer__free);
	if (slow.ring_fd >= 0)
		close(slow.ring_fd);
	slow.ring_fd = -1;
	hold_stop();
	reassembly_clear();
	too_big_stop();
	reentry_close();
	send_close();
}
