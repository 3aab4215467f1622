// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/reentry.h"

#include <errno.h>
#include <netpacket/packet.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.h"
#include "dataplane/exchange.h"

static int frame_socket = -1;

bool reentry_open(GError **error)
{
	frame_socket = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	return frame_socket >= 0 ||
	       refuse(error, "cannot open a packet socket: %s", g_strerror(errno));
}

void reentry_close(void)
{
	if (frame_socket >= 0)
		close(frame_socket);
	frame_socket = -1;
}

void reentry_send(const struct punt *first, const GByteArray *packet)
{
	struct sockaddr_ll to = {
		.sll_family = AF_PACKET,
		.sll_protocol = first->type,
		.sll_ifindex = exchange_replicator(),
	};
	struct reassembled head = exchange_reassembled(first);
	struct iovec parts[] = { { &head, sizeof(head) }, { packet->data, packet->len } };
	struct msghdr frame = {
		.msg_name = &to,
		.msg_namelen = sizeof(to),
		.msg_iov = parts,
		.msg_iovlen = G_N_ELEMENTS(parts),
	};

	if (!to.sll_ifindex)
		exchange_count_drop(first->port, REASON_NO_LOOPBACK);
	else if (sendmsg(frame_socket, &frame, 0) < 0)
		exchange_count_drop(first->port, REASON_SEND_FAILED);
}
