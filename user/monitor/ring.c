// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/ring.h"

#include <bpf/libbpf.h>
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "maps.h"
#include "monitor/thread.h"
#include "slowpath/offloaded.h"
#include "slowpath/packet.h"

enum {
	TURN = 64 /* probes, after which the timers get to run */
};

static struct {
	int fd;
	struct ring_buffer *buffer;
	struct event *readable;
	void (*receive)(struct datagram *datagram);
	unsigned int turn_left;
} ring;

static int on_record(void *context G_GNUC_UNUSED, void *record, size_t size G_GNUC_UNUSED)
{
	struct probe_record probe = *(const struct probe_record *)record;
	struct datagram datagram;
	LOCK_UNTIL_RETURN();

	/* A sender at the far end of a veth or a tap may have left the checksum to the hardware. */
	checksum_complete_offloaded(guess_ethertype(probe.packet, probe.len), probe.packet,
				    probe.len);
	if (!datagram_parse(&datagram, probe.packet, probe.len))
		datagram = (struct datagram){ .destination_port = probe.port };
	datagram.arrived =
		clock_read(CLOCK_REALTIME) - (clock_read(CLOCK_MONOTONIC) - (int64_t)probe.arrived);
	ring.receive(&datagram);
	return --ring.turn_left ? 0 : -EAGAIN;
}

static void on_readable(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
			void *arg G_GNUC_UNUSED)
{
	ring.turn_left = TURN;
	ring_buffer__consume(ring.buffer);
}

bool ring_open(int map_fd, void (*receive)(struct datagram *datagram))
{
	if (ring.buffer)
		return true;
	ring.fd = fcntl(map_fd, F_DUPFD_CLOEXEC, 0);
	if (ring.fd < 0)
		return false;
	ring.buffer = ring_buffer__new(ring.fd, on_record, NULL, NULL);
	if (!ring.buffer) {
		close(ring.fd);
		return false;
	}
	ring.receive = receive;
	ring.readable = event_new(thread_loop(), ring.fd, EV_READ | EV_PERSIST, on_readable, NULL);
	event_add(ring.readable, NULL);
	return true;
}

void ring_close(void)
{
	if (!ring.buffer)
		return;
	event_free(ring.readable);
	g_clear_pointer(&ring.buffer, ring_buffer__free);
	close(ring.fd);
}
